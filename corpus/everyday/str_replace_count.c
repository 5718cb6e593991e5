// expect: safe
// Replacing a character reports how many there were and leaves none.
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

static size_t count(const char *s, char c)
{
    size_t n = 0;
    for (; *s; s++)
        n += *s == c;
    return n;
}

static size_t replace(char *s, char from, char to)
{
    size_t hits = 0;
    for (size_t i = 0; s[i]; i++) {
        if (s[i] == from) {
            s[i] = to;
            hits++;
        }
    }
    return hits;
}

void test(struct str *in, char from, char to)
{
    require_string(in);
    if (to == '\0' || to == from)
        return;
    size_t expected = count(in->s, from);
    assert(replace(in->s, from, to) == expected);
    assert(count(in->s, from) == 0);
}
