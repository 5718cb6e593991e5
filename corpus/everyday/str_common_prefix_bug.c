// expect: unsafe
// Bug: equal strings are compared past their end.
#include <assert.h>
#include <stddef.h>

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

static size_t common_prefix(const char *a, const char *b)
{
    size_t n = 0;
    while (a[n] == b[n])
        n++;
    return n;
}

void test(struct text *x, struct text *y)
{
    const char *a = terminated(x), *b = terminated(y);
    size_t n = common_prefix(a, b);
    assert(a[n] != b[n] || a[n] == '\0');
    while (n-- > 0)
        assert(a[n] == b[n]);
}
