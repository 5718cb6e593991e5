// expect: safe
// A two-ended palindrome test implies every character mirrors.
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

static bool palindrome(const char *s, size_t n)
{
    size_t i = 0, j = n;
    while (i + 1 < j)
        if (s[i++] != s[--j])
            return false;
    return true;
}

void test(struct str *in)
{
    require_string(in);
    size_t n = in->n_s - 1;
    if (!palindrome(in->s, n))
        return;
    for (size_t i = 0; i < n; i++)
        assert(in->s[i] == in->s[n - 1 - i]);
}
