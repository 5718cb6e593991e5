
// Each call checks its arguments, and then gives what it gave in the failing run. No file or socket is touched.
int goatherd_system_format(char *, unsigned long, const char *, __builtin_va_list) __asm__("vsnprintf");

static long goatherd_reply(void *buffer, unsigned long size) {
    static long number;
    if (number + 1 == sizeof goatherd_replies / sizeof *goatherd_replies) {
        goatherd_print(2, "the run makes more calls of the library than the failing one\n");
        goatherd_ignore();
    }
    const struct goatherd_reply *reply = &goatherd_replies[number];
    goatherd_fill(buffer, size, goatherd_reply_cells, number++);
    if (reply->error)
        *goatherd_errno() = reply->error;
    return reply->result;
}

static long goatherd_send_bytes(const volatile char *from, unsigned long size) {
    for (unsigned long i = 0; i < size; i++)
        from[i];
    return goatherd_reply(0, 0);
}

static long goatherd_receive_bytes(volatile char *to, unsigned long size) {
    for (unsigned long i = 0; i < size; i++)
        to[i] = to[i];
    return goatherd_reply((void *)to, size);
}

static void goatherd_use(const void *stream) {
    goatherd_check(stream != 0, "a stream is NULL");
}

long goatherd_read(int file, void *to, unsigned long size) { return goatherd_receive_bytes(to, size); }
long goatherd_recv(int file, void *to, unsigned long size, int flags) { return goatherd_receive_bytes(to, size); }
long goatherd_write(int file, const void *from, unsigned long size) { return goatherd_send_bytes(from, size); }
long goatherd_send(int file, const void *from, unsigned long size, int flags) { return goatherd_send_bytes(from, size); }

unsigned long goatherd_fread(void *to, unsigned long size, unsigned long count, void *stream) {
    return goatherd_use(stream), goatherd_receive_bytes(to, goatherd_product(count, size));
}
unsigned long goatherd_fwrite(const void *from, unsigned long size, unsigned long count, void *stream) {
    return goatherd_use(stream), goatherd_send_bytes(from, goatherd_product(count, size));
}
char *goatherd_fgets(char *to, int room, void *stream) {
    return goatherd_use(stream), goatherd_receive_bytes(to, room > 0 ? room : 0) ? to : 0;
}

int goatherd_getchar(void) { return goatherd_reply(0, 0); }
int goatherd_fgetc(void *stream) { return goatherd_use(stream), goatherd_reply(0, 0); }
int goatherd_getc(void *stream) { return goatherd_fgetc(stream); }
int goatherd_putchar(int letter) { return goatherd_reply(0, 0); }
int goatherd_fputc(int letter, void *stream) { return goatherd_fgetc(stream); }
int goatherd_putc(int letter, void *stream) { return goatherd_fgetc(stream); }
int goatherd_fflush(void *stream) { return goatherd_reply(0, 0); }
int goatherd_feof(void *stream) { return goatherd_fgetc(stream); }
int goatherd_ferror(void *stream) { return goatherd_fgetc(stream); }

int goatherd_puts(const char *text) {
    while (*text)
        text++;
    return goatherd_reply(0, 0);
}
int goatherd_fputs(const char *text, void *stream) { return goatherd_use(stream), goatherd_puts(text); }

int goatherd_vprintf(const char *format, __builtin_va_list list) {
    goatherd_check(format != 0, "a format is NULL");
    goatherd_system_format(0, 0, format, list);
    return goatherd_reply(0, 0);
}
int goatherd_vfprintf(void *stream, const char *format, __builtin_va_list list) {
    return goatherd_use(stream), goatherd_vprintf(format, list);
}
int goatherd_vdprintf(int file, const char *format, __builtin_va_list list) { return goatherd_vprintf(format, list); }

#define GOATHERD_VARIADIC(call)       \
    __builtin_va_list list;           \
    __builtin_va_start(list, format); \
    int result = call;                \
    __builtin_va_end(list);           \
    return result;
int goatherd_printf(const char *format, ...) { GOATHERD_VARIADIC(goatherd_vprintf(format, list)) }
int goatherd_fprintf(void *stream, const char *format, ...) { GOATHERD_VARIADIC(goatherd_vfprintf(stream, format, list)) }
int goatherd_dprintf(int file, const char *format, ...) { GOATHERD_VARIADIC(goatherd_vprintf(format, list)) }
