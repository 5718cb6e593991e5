// expect: unsafe
// Bug: a last line without newline is not measured.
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

static size_t longest_line(const char *s)
{
    size_t best = 0, cur = 0;
    for (; *s; s++) {
        if (*s != '\n') {
            cur++;
            continue;
        }
        if (cur > best)
            best = cur;
        cur = 0;
    }
    return best;
}

void test(struct str *in)
{
    require_string(in);
    char *line = malloc(longest_line(in->s) + 1);
    if (!line)
        return;
    size_t n = 0;
    for (const char *p = in->s; *p; p++) {
        if (*p == '\n')
            n = 0;
        else
            line[n++] = *p;
        line[n] = '\0';
    }
    free(line);
}
