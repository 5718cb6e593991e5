
// The sanitizer does not guard the library's table of character classes, so this gives a copy that it does.
const unsigned short **goatherd_system_classes(void) __asm__("__ctype_b_loc");

const unsigned short **goatherd___ctype_b_loc(void) {
    enum { LEAST = -128, BYTES = 384 * sizeof(short) };
    static const unsigned short *table;
    if (!table) {
        unsigned short *copy = goatherd_system_calloc(BYTES, 1);
        __builtin_memcpy(copy, *goatherd_system_classes() + LEAST, BYTES);
        table = copy - LEAST;
    }
    return &table;
}
