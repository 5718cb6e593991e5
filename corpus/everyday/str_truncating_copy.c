// expect: safe
// Copying into a fixed name field always terminates it and keeps a prefix.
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

static size_t copy_name(char *dst, size_t cap, const char *src)
{
    size_t i;
    for (i = 0; src[i] && i + 1 < cap; i++)
        dst[i] = src[i];
    dst[i] = '\0';
    return i;
}

void test(struct text *t)
{
    char name[8];
    const char *src = terminated(t);
    size_t n = copy_name(name, sizeof name, src);
    for (size_t i = 0; name[i]; i++)
        assert(i < n && name[i] == src[i]);
}
