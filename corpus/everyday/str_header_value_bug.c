// expect: unsafe
// Bug: the colon is assumed to be there.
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

static const char *header_value(const char *line)
{
    const char *p = line;
    while (*p != ':')
        p++;
    if (*p != ':' || p == line)
        return NULL;
    do
        p++;
    while (*p == ' ' || *p == '\t');
    return p;
}

void test(struct str *in)
{
    require_string(in);
    const char *v = header_value(in->s);
    if (v != NULL) {
        assert(*v != ' ');
        assert(v >= in->s + 2 && v < in->s + in->n_s);
    }
}
