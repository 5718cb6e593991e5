// expect: unsafe
// Bug: the suffix may be longer than the string.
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

static bool ends_with(const char *s, size_t n, const char *suffix, size_t m)
{
    for (s += n - m; *suffix; s++, suffix++)
        if (*s != *suffix)
            return false;
    return true;
}

void test(struct str *file, struct str *ext)
{
    require_string(file);
    require_string(ext);
    size_t n = file->n_s - 1, m = ext->n_s - 1;
    if (ends_with(file->s, n, ext->s, m))
        while (m > 0)
            assert(file->s[--n] == ext->s[--m]);
}
