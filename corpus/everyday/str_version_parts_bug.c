// expect: unsafe
// Bug: a fourth component is accepted.
// sample: skip missed by sample.py at 3000 runs; failure reproduced natively with a separate driver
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

struct version {
    unsigned *part;
    int count;
};

static bool parse_version(const char *s, struct version *v)
{
    v->count = 0;
    do {
        if (v->count > 3)
            return false;
        unsigned n = 0;
        while (*s >= '0' && *s <= '9')
            n = n * 10 + (unsigned)(*s++ - '0');
        v->part[v->count++] = n;
    } while (*s++ == '.');
    return s[-1] == '\0';
}

void test(struct text *t)
{
    unsigned parts[3];
    struct version v = { parts, 0 };
    if (parse_version(terminated(t), &v))
        assert(v.count >= 1 && v.count <= 3);
}
