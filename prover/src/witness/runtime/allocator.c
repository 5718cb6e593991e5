static long goatherd_blocks;

static inline void *goatherd_malloc(unsigned long size) {
    char *block = goatherd_next(goatherd_refusals) ? 0 : goatherd_zeroed(size);
    return block ? goatherd_fill(block, size, goatherd_heap_cells, goatherd_blocks++) : 0;
}

static inline void *goatherd_calloc(unsigned long count, unsigned long size) {
    unsigned long total;
    return goatherd_malloc(__builtin_mul_overflow(count, size, &total) ? -1ul : total);
}

static inline void *goatherd_realloc(void *old, unsigned long size) {
    if (!old)
        return goatherd_malloc(size);
    if (size == 0) {
        goatherd_free(old);
        return 0;
    }
    if (goatherd_next(goatherd_refusals))
        return 0;
    goatherd_blocks++;
    return __builtin_realloc(old, size);
}

static inline char *goatherd_strndup(const char *text, unsigned long limit) {
    unsigned long length = 0;
    while (length < limit && text[length])
        length++;
    char *copy = goatherd_malloc(length + 1);
    return copy ? __builtin_memcpy(copy, text, length) : 0;
}

static inline char *goatherd_strdup(const char *text) {
    return goatherd_strndup(text, -1ul);
}
