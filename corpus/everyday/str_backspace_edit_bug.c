// expect: unsafe
// Bug: a backspace on an empty line moves before the buffer.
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

static size_t cook(char *line)
{
    char *w = line;
    for (const char *r = line; *r; r++) {
        if (*r != '\b')
            *w++ = *r;
        else
            w--;
    }
    *w = '\0';
    return (size_t)(w - line);
}

void test(struct text *t)
{
    char *line = terminated(t);
    size_t n = cook(line);
    for (size_t i = 0; i < n; i++)
        assert(line[i] != '\b' && line[i] != '\0');
}
