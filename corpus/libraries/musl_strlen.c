// expect: safe
// flags: -I$LIBRARIES/musl -I.fetched/musl
// sample: max-len=40
// musl's word-at-a-time strlen stops at a terminator, from any offset of a heap block of whole words.
#include <string.h>
#define strlen musl_strlen
#include "string/strlen.c"

struct text { char *p; size_t n_p; };

/* Makes an arbitrary C string of the buffer, as CBMC harnesses do. */
static char *string_of(struct text t) {
    __VERIFIER_assume(t.n_p > 0);
    t.p[t.n_p - 1] = 0;
    return t.p;
}

void test(struct text t, size_t skip) {
    __VERIFIER_assume(t.n_p % sizeof(size_t) == 0 && skip < t.n_p);
    char *s = string_of(t) + skip;
    size_t length = musl_strlen(s);
    __VERIFIER_assert(length < t.n_p - skip && s[length] == 0);
}
