// expect: unsafe
// Bug: a line without a separator gets a value past its end.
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

static char *split(char *line)
{
    while (*line && *line != '=')
        line++;
    *line = '\0';
    return line + 1;
}

void test(struct text *t)
{
    char *key = terminated(t);
    char *value = split(key);
    for (char *p = key; *p; p++)
        assert(*p != '=');
    if (value) {
        size_t len = 0;
        while (value[len])
            len++;
        assert(len < t->n_buf);
    }
}
