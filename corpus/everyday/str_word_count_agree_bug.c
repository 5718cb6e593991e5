// expect: unsafe
// Bug: the flag starts as if inside a word.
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

static size_t by_flag(const char *s)
{
    size_t words = 0;
    int inside = 1;
    for (; *s; s++) {
        if (*s != ' ' && !inside)
            words++;
        inside = *s != ' ';
    }
    return words;
}

static size_t by_skipping(const char *s)
{
    size_t words = 0;
    for (;;) {
        while (*s == ' ')
            s++;
        if (!*s)
            return words;
        words++;
        while (*s && *s != ' ')
            s++;
    }
}

void test(struct text *t)
{
    const char *s = terminated(t);
    assert(by_flag(s) == by_skipping(s));
}
