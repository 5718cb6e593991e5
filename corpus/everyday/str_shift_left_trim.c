// expect: safe
// Left trimming moves the text down and shortens it by the indent.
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

static size_t len(const char *s)
{
    size_t n = 0;
    while (s[n] != '\0')
        ++n;
    return n;
}

void test(struct text *t)
{
    char *s = terminated(t);
    size_t before = len(s), indent = 0;
    while (s[indent] == ' ' || s[indent] == '\t')
        ++indent;
    for (size_t i = indent; i <= before; ++i)
        s[i - indent] = s[i];
    assert(s[0] != ' ');
    assert(len(s) == before - indent);
}
