// expect: safe
// A normalised path has no doubled slash and is no longer than before.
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

static size_t normalise(char *path)
{
    size_t r = 0, w = 0;
    while (path[r]) {
        char c = path[r++];
        path[w++] = c;
        if (c == '/')
            while (path[r] == '/')
                r++;
    }
    path[w] = '\0';
    return w;
}

void test(struct text *t)
{
    char *path = terminated(t);
    size_t n = normalise(path);
    assert(n < t->n_buf);
    for (size_t i = 1; i < n; i++)
        assert(path[i] != '/' || path[i - 1] != '/');
}
