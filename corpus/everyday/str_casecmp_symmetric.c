// expect: safe
// Case-blind comparison changes sign with its arguments.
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

static int fold(int c)
{
    return c >= 'A' && c <= 'Z' ? c + 32 : c;
}

static int casecmp(const char *a, const char *b)
{
    int x, y;
    do {
        x = fold((unsigned char)*a++);
        y = fold((unsigned char)*b++);
    } while (x == y && x != 0);
    return x - y;
}

void test(struct text *p, struct text *q)
{
    const char *a = terminated(p), *b = terminated(q);
    assert(casecmp(a, b) == -casecmp(b, a));
}
