
int goatherd_print(int, const char *, ...) __asm__("dprintf");
void goatherd_system_exit(int) __asm__("exit");
int *goatherd_errno(void) __asm__("__errno_location");

const char *__asan_default_options(void) {
    return "detect_leaks=0:allocator_may_return_null=1:detect_stack_use_after_return=1:detect_invalid_pointer_pairs=2"
           ":handle_abort=1";
}

void goatherd_fail(const char *file, int line) {
    goatherd_print(2, "%s:%d: assertion failed\n", file, line);
    __builtin_abort();
}

static void goatherd_check(int holds, const char *otherwise) {
    if (holds)
        return;
    goatherd_print(2, "check failed: %s\n", otherwise);
    __builtin_abort();
}

void goatherd_ignore(void) {
    goatherd_print(2, "the run was ignored\n");
    goatherd_system_exit(0);
}

void goatherd_exit(int status) {
    goatherd_ignore();
}

void goatherd_abort(void) {
    goatherd_check(!GOATHERD_STRICT, "abort is called");
    goatherd_ignore();
}

unsigned long goatherd_next(struct goatherd_answer *list) {
    while (list[list->spent].times == 0)
        list->spent++;
    struct goatherd_answer *answer = &list[list->spent];
    answer->times--;
    return answer->value;
}

// Stores the cells of a table that have this number.
static void *goatherd_fill(char *block, unsigned long size, const struct goatherd_cell *cell, long number) {
    for (; cell->number >= 0; cell++)
        for (long byte = 0; cell->number == number && byte < cell->width; byte++)
            if ((unsigned long)(cell->offset + byte) < size)
                block[cell->offset + byte] = cell->value >> 8 * byte;
    return block;
}
