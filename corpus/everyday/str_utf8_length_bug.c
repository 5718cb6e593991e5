// expect: unsafe
// Bug: continuation bytes are skipped without being looked at.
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

static size_t utf8_length(const unsigned char *s)
{
    size_t chars = 0;
    while (*s) {
        int more = *s >= 0xf0 ? 3 : *s >= 0xe0 ? 2 : *s >= 0xc0 ? 1 : 0;
        s++;
        while (more-- > 0)
            s++;
        chars++;
    }
    return chars;
}

void test(struct str *in)
{
    require_string(in);
    assert(utf8_length((const unsigned char *)in->s) < in->n_s);
}
