// The harness is already preprocessed and brings its own declarations, so no header is included.
#pragma GCC diagnostic ignored "-Wpragmas"
#pragma GCC diagnostic ignored "-Wimplicit-function-declaration"
#pragma GCC diagnostic ignored "-Wimplicit-int"
#pragma GCC diagnostic ignored "-Wincompatible-pointer-types"
#pragma GCC diagnostic ignored "-Wint-conversion"
#pragma GCC diagnostic ignored "-Wreturn-mismatch"

void goatherd_fail(const char *file, int line), goatherd_ignore(void), goatherd_abort(void), goatherd_exit(int status);
void *goatherd_malloc(unsigned long size), *goatherd_calloc(unsigned long count, unsigned long size);
void *goatherd_realloc(void *old, unsigned long size), goatherd_free(void *block);
void *goatherd_reallocarray(void *old, unsigned long count, unsigned long size);
void *goatherd_aligned_alloc(unsigned long alignment, unsigned long size);
int goatherd_posix_memalign(void **result, unsigned long alignment, unsigned long size);
char *goatherd_strdup(const char *text), *goatherd_strndup(const char *text, unsigned long limit);
// Gets what `alloca` returns.
void *goatherd_on_stack(void *block, unsigned long size);
