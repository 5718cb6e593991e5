// expect: safe
// Hex encoding fills an exact buffer with digits only.
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>

extern void __VERIFIER_ignore(void);

struct text {
    char *buf;
    size_t n_buf;
};

static char *terminated(struct text *t)
{
    if (t == NULL || t->n_buf == 0)
        __VERIFIER_ignore();
    t->buf[t->n_buf - 1] = 0;
    return t->buf;
}

void test(struct text *t)
{
    static const char digits[] = "0123456789abcdef";
    const char *s = terminated(t);
    char *out = malloc(2 * t->n_buf - 1);
    if (!out)
        return;
    size_t o = 0;
    for (; *s; s++) {
        out[o++] = digits[(unsigned char)*s >> 4];
        out[o++] = digits[*s & 15];
    }
    out[o] = '\0';
    for (size_t i = 0; out[i]; i++)
        assert((out[i] >= '0' && out[i] <= '9') || (out[i] >= 'a' && out[i] <= 'f'));
    free(out);
}
