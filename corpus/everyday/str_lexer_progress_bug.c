// expect: unsafe
// Bug: a two-character operator is taken without checking its second character.
#include <assert.h>
#include <stdbool.h>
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

static bool is_word(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9');
}

static size_t token_length(const char *p)
{
    size_t n = 0;
    if (is_word(*p)) {
        while (is_word(p[n]))
            n++;
        return n;
    }
    if ((*p == '<' || *p == '='))
        return 2;
    return 1;
}

void test(struct text *t)
{
    const char *src = terminated(t), *p = src;
    while (*p) {
        size_t n = token_length(p);
        assert(n > 0);
        p += n;
    }
    assert((size_t)(p - src) < t->n_buf);
}
