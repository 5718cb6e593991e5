
// The library functions whose results come from the outside world.
long goatherd_read(int, void *, unsigned long), goatherd_recv(int, void *, unsigned long, int);
long goatherd_write(int, const void *, unsigned long), goatherd_send(int, const void *, unsigned long, int);
unsigned long goatherd_fread(void *, unsigned long, unsigned long, void *);
unsigned long goatherd_fwrite(const void *, unsigned long, unsigned long, void *);
char *goatherd_fgets(char *, int, void *);
int goatherd_getchar(void), goatherd_fgetc(void *), goatherd_getc(void *);
int goatherd_putchar(int), goatherd_fputc(int, void *), goatherd_putc(int, void *);
int goatherd_puts(const char *), goatherd_fputs(const char *, void *);
int goatherd_fflush(void *), goatherd_feof(void *), goatherd_ferror(void *);
int goatherd_printf(const char *, ...), goatherd_vprintf(const char *, __builtin_va_list);
int goatherd_fprintf(void *, const char *, ...), goatherd_vfprintf(void *, const char *, __builtin_va_list);
int goatherd_dprintf(int, const char *, ...), goatherd_vdprintf(int, const char *, __builtin_va_list);
