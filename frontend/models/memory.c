// Allocating, copying and filling. The loops run where the bytes are not whole cells of one type; their ranges are checked already.

void *malloc(size_t size);
void *calloc(size_t count, size_t size);
void *alloca(size_t size);
void free(void *block);
void *memcpy(void *to, const void *from, size_t n);
void *memmove(void *to, const void *from, size_t n);
void *memset(void *to, int byte, size_t n) __attribute__((needs(__fill, __format1___fill)));
static void *__relocate(void *to, const void *from, size_t n);

static void __copy(unsigned char *to, const unsigned char *from, size_t n, int downwards, int moves_pointers)
    __attribute__((needs(__format1___copy)));
static void __copy(unsigned char *to, const unsigned char *from, size_t n, int downwards, int moves_pointers) {
    if (n == 2)
        *(unsigned short *)to = *(const unsigned short *)from;
    else if (n == 4)
        *(unsigned *)to = *(const unsigned *)from;
    else if (n == 8 && moves_pointers && (__is_pointer_cell(to) || __is_pointer_cell(from)))
        *(void **)to = *(void *const *)from;
    else if (n == 8)
        *(unsigned long *)to = *(const unsigned long *)from;
    else if (downwards)
        for (; n > 0; n--)
            if (moves_pointers && n >= 8 && (__is_pointer_cell(to + n - 8) || __is_pointer_cell(from + n - 8))) {
                *(void **)(to + n - 8) = *(void *const *)(from + n - 8);
                n -= 7;
            } else
                to[n - 1] = from[n - 1];
    else
        for (size_t i = 0; i < n; i++)
            if (moves_pointers && (__is_pointer_cell(to + i) || __is_pointer_cell(from + i)) && n - i >= 8) {
                *(void **)(to + i) = *(void *const *)(from + i);
                i += 7;
            } else
                to[i] = from[i];
}

// No object lies at an address whose eight bytes are the same.
static void __fill(unsigned char *to, unsigned char byte, size_t n) {
    for (size_t i = 0; i < n; i++)
        if (__is_pointer_cell(to + i) && n - i >= 8) {
            *(void **)(to + i) = __pointer_to_nothing(byte * 0x0101010101010101ul);
            i += 7;
        } else
            to[i] = byte;
}

static void __fill_arbitrarily(unsigned char *to, size_t n, int is_text, int allows_nul) {
    for (size_t i = 0; i < n; i++) to[i] = __between(is_text ? __open() : __any(), !allows_nul, 255);
}
