// expect: safe
// A failed bulk allocation frees exactly what it got.
#include <stddef.h>
#include <stdlib.h>

extern _Bool __VERIFIER_nondet_bool(void);

static char **alloc_all(size_t n)
{
    char **bufs = calloc(n, sizeof *bufs);
    if (!bufs)
        return NULL;
    for (size_t i = 0; i < n; i++) {
        bufs[i] = __VERIFIER_nondet_bool() ? malloc(16) : NULL;
        if (!bufs[i]) {
            while (i > 0)
                free(bufs[--i]);
            free(bufs);
            return NULL;
        }
    }
    return bufs;
}

void test(unsigned n)
{
    char **bufs = alloc_all(n);
    if (!bufs)
        return;
    for (size_t i = 0; i < n; i++) {
        bufs[i][0] = 0;
        free(bufs[i]);
    }
    free(bufs);
}
