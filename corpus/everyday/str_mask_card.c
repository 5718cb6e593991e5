// expect: safe
// All but the last four characters are masked.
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

static void mask(char *s)
{
    size_t len = 0;
    while (s[len])
        len++;
    for (size_t i = 0; i + 4 < len; i++)
        s[i] = '*';
}

void test(struct str *card)
{
    require_string(card);
    mask(card->s);
    size_t clear = 0;
    for (const char *p = card->s; *p; p++)
        if (*p != '*')
            clear++;
    assert(clear <= 4);
}
