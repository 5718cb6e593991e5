// expect: safe
// A table-driven span covers only characters that occur in the set.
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

static bool occurs(const char *set, char c)
{
    for (; *set; set++)
        if (*set == c)
            return true;
    return false;
}

void test(struct text *text, struct text *accept)
{
    const char *s = terminated(text), *set = terminated(accept);
    bool member[256] = { false };
    for (const char *p = set; *p; p++)
        member[(unsigned char)*p] = true;
    size_t n = 0;
    while (member[(unsigned char)s[n]])
        n++;
    if (n > 0)
        assert(occurs(set, s[n - 1]));
}
