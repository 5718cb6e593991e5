
struct goatherd_object {
    long size;
    const char *text;
    char *start;
};

// As the width of a cell: its value is the number of the object that it points to.
enum { GOATHERD_POINTER = 0 };

static void goatherd_build(struct goatherd_object *objects, long parameters, const struct goatherd_cell *cell) {
    for (struct goatherd_object *object = objects; object->size >= 0; object++) {
        int is_block = object - objects >= parameters;
        object->start = is_block ? goatherd_block(object->size) : goatherd_system_calloc(object->size + 1, 1);
        if (object->text)
            __builtin_memcpy(object->start, object->text, object->size);
    }
    for (; cell->number >= 0; cell++) {
        char *at = objects[cell->number].start + cell->offset;
        if (cell->width == GOATHERD_POINTER)
            __builtin_memcpy(at, &objects[cell->value].start, sizeof(char *));
        else
            __builtin_memcpy(at, &cell->value, cell->width);
    }
}
