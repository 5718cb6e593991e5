// The harness below is already preprocessed and brings its own declarations, so no header is included.
int goatherd_print(int, const char *, ...) __asm__("dprintf");
void goatherd_free(void *) __asm__("free");
void __asan_poison_memory_region(const volatile void *, unsigned long) __attribute__((weak));

const char *__asan_default_options(void) {
    return "detect_leaks=0:allocator_may_return_null=1:detect_stack_use_after_return=1:detect_invalid_pointer_pairs=2";
}

static void goatherd_fail(const char *file, int line) {
    goatherd_print(2, "%s:%d: assertion failed\n", file, line);
    __builtin_abort();
}

static void goatherd_ignore(void) {
    goatherd_print(2, "the run was ignored\n");
    __builtin_exit(0);
}

// A list of answers, each given a number of times.
struct goatherd_answer {
    unsigned long value;
    long times;
    long spent; // In the first of a list: how many of its entries are used up.
};

static inline unsigned long goatherd_next(struct goatherd_answer *list) {
    while (list[list->spent].times == 0)
        list->spent++;
    struct goatherd_answer *answer = &list[list->spent];
    answer->times--;
    return answer->value;
}

static inline void *goatherd_zeroed(unsigned long size) {
    void *block = __builtin_calloc(size ? size : 1, 1);
    // AddressSanitizer would let one byte of an empty block be used.
    if (size == 0 && __asan_poison_memory_region)
        __asan_poison_memory_region(block, 1);
    return block;
}

static inline void *goatherd_input(unsigned long size, const void *contents) {
    void *block = goatherd_zeroed(size);
    return size ? __builtin_memcpy(block, contents, size) : block;
}

// What one uninitialised cell of the block with this number holds.
struct goatherd_cell {
    long block, offset, width;
    unsigned long value;
};

static inline void *goatherd_fill(char *block, unsigned long size, const struct goatherd_cell *cell, long number) {
    for (; cell->block >= 0; cell++)
        if (cell->block == number && cell->offset >= 0 && cell->offset + cell->width <= size)
            __builtin_memcpy(block + cell->offset, &cell->value, cell->width);
    return block;
}
