// expect: unsafe
// Bug: the flag is cleared on a dropped space.
// sample: skip missed by sample.py at 3000 runs; failure reproduced natively with a separate driver
#include <assert.h>
#include <stdbool.h>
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

static void squeeze(char *s)
{
    char *w = s;
    bool gap = false;
    for (; *s; s++) {
        if (*s == ' ' && gap) {
            gap = false;
            continue;
        }
        gap = *s == ' ';
        *w++ = *s;
    }
    *w = '\0';
}

void test(struct str *in)
{
    require_string(in);
    squeeze(in->s);
    for (const char *p = in->s; *p; p++)
        assert(!(p[0] == ' ' && p[1] == ' '));
}
