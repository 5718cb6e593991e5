// expect: unsafe
// Bug: text wider than the column is not allowed for.
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>

extern void __VERIFIER_assume(int);

struct str {
    char *s;
    size_t n_s;
};

static void require_string(const struct str *in)
{
    __VERIFIER_assume(in != NULL && in->n_s > 0);
    for (size_t i = 0; i + 1 < in->n_s; i++)
        __VERIFIER_assume(in->s[i] != 0);
    __VERIFIER_assume(in->s[in->n_s - 1] == 0);
}

static char *pad_left(const char *s, size_t len, size_t width)
{
    size_t fill = width - len;
    char *out = malloc(fill + len + 1);
    if (!out)
        return NULL;
    char *p = out;
    while (fill--)
        *p++ = ' ';
    while ((*p++ = *s++))
        ;
    return out;
}

void test(struct str *in, unsigned short width)
{
    require_string(in);
    char *cell = pad_left(in->s, in->n_s - 1, width);
    if (!cell)
        return;
    size_t n = 0;
    while (cell[n])
        n++;
    assert(n >= width);
    free(cell);
}
