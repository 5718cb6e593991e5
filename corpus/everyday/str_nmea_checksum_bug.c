// expect: unsafe
// Bug: the backward pass misses the first character.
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

static unsigned char body_xor(const char *s, const char **end)
{
    unsigned char x = 0;
    while (*s && *s != '*')
        x ^= *s++;
    *end = s;
    return x;
}

void test(struct text *t)
{
    const char *s = terminated(t), *end;
    if (*s == '$')
        s++;
    unsigned char x = body_xor(s, &end);
    while (end > s + 1)
        x ^= *--end;
    assert(x == 0);
}
