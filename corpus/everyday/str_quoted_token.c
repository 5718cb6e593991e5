// expect: safe
// Scanning a quoted token with escapes stops inside the string.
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

static const char *skip_quoted(const char *p)
{
    char quote = *p++;
    while (*p != quote) {
        if (*p == '\0')
            return NULL;
        if (*p == '\\') {
            p++;
            if (*p == '\0')
                return NULL;
        }
        p++;
    }
    return p + 1;
}

void test(struct text *t)
{
    const char *s = terminated(t);
    if (*s == '\0')
        return;
    const char *end = skip_quoted(s);
    if (end)
        assert(end - s >= 2 && end[-1] == s[0]);
}
