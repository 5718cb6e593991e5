// expect: unsafe
// Bug: the escape character itself is not escaped.
// sample: skip missed by sample.py at 3000 runs; failure reproduced natively with a separate driver
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>

extern void __VERIFIER_assume(int);

struct str {
    char *s;
    size_t n_s;
};

static void require_string(const struct str *in)
{
    __VERIFIER_assume(in != NULL && in->n_s > 0);
    for (size_t i = 0; i + 1 < in->n_s; i++)
        __VERIFIER_assume(in->s[i] != 0);
    __VERIFIER_assume(in->s[in->n_s - 1] == 0);
}

static void escape(char *d, const char *s)
{
    for (; *s; s++) {
        if (*s == ',')
            *d++ = '\\';
        *d++ = *s;
    }
    *d = '\0';
}

void test(struct str *in)
{
    require_string(in);
    char *wire = malloc(2 * in->n_s);
    if (!wire)
        return;
    escape(wire, in->s);
    const char *orig = in->s;
    for (const char *p = wire; *p; p++) {
        if (*p == '\\')
            p++;
        assert(*p == *orig);
        orig++;
    }
    assert(*orig == '\0');
    free(wire);
}
