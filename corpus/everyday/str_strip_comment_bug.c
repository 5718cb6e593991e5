// expect: unsafe
// Bug: the terminator is stored after the sign.
// sample: skip missed by sample.py at 3000 runs; failure reproduced natively with a separate driver
#include <assert.h>
#include <stddef.h>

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

static void strip_comment(char *line)
{
    for (char *p = line; *p != '\0'; p++) {
        if (*p == '#') {
            p[1] = '\0';
            break;
        }
    }
}

void test(struct str *in)
{
    require_string(in);
    strip_comment(in->s);
    for (size_t i = 0; in->s[i]; i++)
        assert(in->s[i] != '#');
}
