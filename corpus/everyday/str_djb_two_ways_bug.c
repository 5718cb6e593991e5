// expect: unsafe
// Bug: one version sign-extends the bytes.
#include <assert.h>
#include <stddef.h>
#include <stdint.h>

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

static uint32_t hash_z(const char *s)
{
    uint32_t h = 5381;
    while (*s)
        h = h * 33 + *s++;
    return h;
}

static uint32_t hash_n(const unsigned char *p, size_t n)
{
    uint32_t h = 5381;
    for (size_t i = 0; i < n; i++)
        h = h * 33 + p[i];
    return h;
}

void test(struct str *in)
{
    require_string(in);
    assert(hash_z(in->s) == hash_n((unsigned char *)in->s, in->n_s - 1));
}
