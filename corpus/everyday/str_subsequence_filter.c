// expect: safe
// A filtered copy is a subsequence of its source.
#include <assert.h>
#include <stdbool.h>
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

static bool subsequence(const char *small, const char *big)
{
    for (; *small && *big; big++) {
        if (*small == *big)
            small++;
    }
    return *small == '\0';
}

void test(struct str *in, char drop)
{
    require_string(in);
    char *copy = malloc(in->n_s);
    if (!copy)
        return;
    size_t n = 0;
    for (const char *p = in->s; *p; p++)
        if (*p != drop)
            copy[n++] = *p;
    copy[n] = '\0';
    assert(subsequence(copy, in->s));
    free(copy);
}
