// The models that format 1 had where today's differ. Its certificates are about programs that inline these.

static void __format1___copy(unsigned char *to, const unsigned char *from, size_t n, int downwards) {
    if (downwards)
        for (; n > 0; n--) to[n - 1] = from[n - 1];
    else
        for (size_t i = 0; i < n; i++) to[i] = from[i];
}
static void __format1___fill(unsigned char *to, unsigned char byte, size_t n) {
    for (size_t i = 0; i < n; i++) to[i] = byte;
}

static void *__format1_realloc(void *old, size_t n) {
    size_t kept = __block_size(old);
    if (old && n == 0) {
        free(old);
        return 0;
    }
    void *block = malloc(n);
    if (block && old) {
        memcpy(block, old, kept < n ? kept : n);
        free(old);
    }
    return block;
}

static char *__format1_strcat(char *to, const char *from) {
    stpcpy(to + strlen(to), from);
    return to;
}
static char *__format1_strncat(char *to, const char *from, size_t limit) {
    char *end = to + strlen(to);
    size_t n = 0;
    for (; n < limit && from[n]; n++) end[n] = from[n];
    end[n] = 0;
    __check_apart(end, n + 1, from, n + (n < limit));
    return to;
}
