// <stdio.h>. Output goes nowhere, and may fail. Input is any data, and may end or fail.

static char __streams[3];
void *const stdin = __streams, *const stdout = __streams + 1, *const stderr = __streams + 2;

// A stream is a standard one, or one of the entry's input.
static void __check_stream(const void *stream) {
    __require(stream);
    __require_modelled(stream == stdin || stream == stdout || stream == stderr || __is_input(stream),
                       "a stream that is neither a standard one nor an input");
}

// Each checks the arguments of a format, stores up to `room` bytes of the text, and gives its whole length. The first
// takes the variadic arguments of its caller.
static size_t __format(char *to, size_t room, const char *format)
    __attribute__((needs(__plain_length, __padded, __integer_length, __string_length, __float_length, __pointer_length,
                         __store_text)));
static size_t __format_list(char *to, size_t room, const char *format, struct __va_list_tag *list)
    __attribute__((needs(__format, va_arg)));

static size_t __plain_length(const char *format) {
    size_t n = 0;
    for (; format[n]; n++) __require_modelled(format[n] != '%', "a conversion in a format that is not a string literal");
    return n;
}
static size_t __padded(size_t length, int width) {
    size_t least = width < 0 ? -(size_t)width : width;
    return length < least ? least : length;
}
// `digits` is 0 for the number 0, and `alternate` is the base if the flag `#` is given.
static size_t __integer_length(unsigned digits, unsigned sign, int precision, int alternate) {
    size_t least = precision < 0 ? 1 : precision, needed = alternate == 8 ? digits + 1 : digits;
    return (needed < least ? least : needed) + sign + (alternate == 16 && digits ? 2 : 0);
}
static size_t __string_length(const char *s, int precision) { return precision < 0 ? strlen(s) : strnlen(s, precision); }
static size_t __pointer_length(int precision) { return __between(__open(), 3, precision > 16 ? precision + 3l : 19); }
// A sign and a point; and 309 digits, or an exponent, or `0x` and an exponent.
static size_t __float_length(int letter, int precision) {
    long digits = precision >= 0 ? precision : letter == 'a' ? 13 : 6;
    return __between(__open(), 1, digits + (letter == 'f' ? 311 : letter == 'a' ? 11 : 8));
}
static void __store_text(char *to, size_t room, size_t length, int allows_nul) {
    if (room == 0) return;
    size_t kept = length < room ? length : room - 1;
    __fill_text(to, kept, allows_nul);
    to[kept] = 0;
}

static int __as_count(size_t length) {
    __errno = length <= 0x7fffffff ? __errno : EOVERFLOW;
    return length <= 0x7fffffff ? (int)length : -1;
}

int printf(const char *format, ...) { return __unless_failed(__as_count(__format(0, 0, format))); }
int fprintf(void *stream, const char *format, ...) {
    __check_stream(stream);
    return __unless_failed(__as_count(__format(0, 0, format)));
}
int dprintf(int file, const char *format, ...) { return __unless_failed(__as_count(__format(0, 0, format))); }
int sprintf(char *to, const char *format, ...) { return __as_count(__format(to, -1, format)); }
int snprintf(char *to, size_t room, const char *format, ...) { return __as_count(__format(to, room, format)); }

int vprintf(const char *format, struct __va_list_tag *list) {
    return __unless_failed(__as_count(__format_list(0, 0, format, list)));
}
int vfprintf(void *stream, const char *format, struct __va_list_tag *list) {
    __check_stream(stream);
    return vprintf(format, list);
}
int vdprintf(int file, const char *format, struct __va_list_tag *list) { return vprintf(format, list); }
int vsprintf(char *to, const char *format, struct __va_list_tag *list) {
    return __as_count(__format_list(to, -1, format, list));
}
int vsnprintf(char *to, size_t room, const char *format, struct __va_list_tag *list) {
    return __as_count(__format_list(to, room, format, list));
}

int putchar(int c) { return __unless_failed((unsigned char)c); }
int fputc(int c, void *stream) { return __check_stream(stream), putchar(c); }
int putc(int c, void *stream) { return fputc(c, stream); }
int puts(const char *s) { return strlen(s), __unless_failed(__between(__open(), 0, 0x7fffffff)); }
int fputs(const char *s, void *stream) { return __check_stream(stream), puts(s); }
void perror(const char *s) {
    if (s) strlen(s);
    __unless_failed(0);
}
int fflush(void *stream) {
    if (stream) __check_stream(stream);
    return __unless_failed(0);
}
int feof(void *stream) { return __check_stream(stream), __open(); }
int ferror(void *stream) { return __check_stream(stream), __open(); }

// How many of `count` items are moved. A short count may come with an error.
static size_t __items_moved(size_t size, size_t count) {
    size_t missing = __any();
    __unless_failed(0);
    return size && missing < count ? count - missing : 0;
}
size_t fwrite(const void *from, size_t size, size_t count, void *stream) {
    __check_stream(stream);
    __check_readable(from, __product(size, count));
    return __items_moved(size, count);
}
// Part of one more item may be stored.
size_t fread(void *to, size_t size, size_t count, void *stream) {
    __check_stream(stream);
    size_t total = __product(size, count);
    __check_writable(to, total);
    size_t moved = __items_moved(size, count);
    __fill_data(to, moved == count || size == 0 ? total : moved * size + __between(__any(), 0, size - 1));
    return moved;
}

int getchar(void) { return __unless_failed(__between(__any(), -1, 255)); }
int fgetc(void *stream) { return __check_stream(stream), getchar(); }
int getc(void *stream) { return fgetc(stream); }

// A line may hold NULs. After an error other than EAGAIN, the bytes that were read stay, with no terminator.
char *fgets(char *to, int room, void *stream) {
    __check_stream(stream);
    if (room <= 0) return 0;
    __check_writable(to, room);
    int n = 0;
    while (n < room - 1) {
        if (__unless_failed(0) < 0) {
            if (n > 0 && __errno == EAGAIN) break;
            return 0;
        }
        int c = __between(__any(), -1, 255);
        if (c == -1 && n == 0) return 0;
        if (c == -1) break;
        to[n++] = c;
        if (c == '\n') break;
    }
    to[n] = 0;
    return to;
}
