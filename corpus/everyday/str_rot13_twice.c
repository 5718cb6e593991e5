// expect: safe
// Applying ROT13 twice restores the text.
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

static void rot13(char *dst, const char *src)
{
    for (; *src; src++) {
        char c = *src;
        if (c >= 'a' && c <= 'm')
            c += 13;
        else if (c >= 'n' && c <= 'z')
            c -= 13;
        *dst++ = c;
    }
    *dst = '\0';
}

void test(struct str *in)
{
    require_string(in);
    char *tmp = malloc(in->n_s);
    if (!tmp)
        return;
    rot13(tmp, in->s);
    rot13(tmp, tmp);
    for (size_t i = 0; i < in->n_s; i++)
        assert(tmp[i] == in->s[i]);
    free(tmp);
}
