// expect: safe
// Newlines are expanded into a buffer sized by a counting pass.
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

void test(struct str *in)
{
    require_string(in);
    size_t need = 1;
    for (const char *p = in->s; *p; p++)
        need += *p == '\n' ? 2 : 1;
    char *out = malloc(need);
    if (out == NULL)
        return;
    char *w = out;
    for (const char *p = in->s; *p; p++) {
        if (*p == '\n')
            *w++ = '\r';
        *w++ = *p;
    }
    *w = '\0';
    free(out);
}
