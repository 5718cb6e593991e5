// expect: safe
// flags: -I$LIBRARIES/musl -I.fetched/musl
// musl's strspn, which keeps the set as a bitmap, stops inside the string.
#include <string.h>
#define strspn musl_strspn
#include "string/strspn.c"

struct text { char *p; size_t n_p; };

/* Makes an arbitrary C string of the buffer, as CBMC harnesses do. */
static char *string_of(struct text t) {
    __VERIFIER_assume(t.n_p > 0);
    t.p[t.n_p - 1] = 0;
    return t.p;
}

void test(struct text t, struct text set) {
    char *s = string_of(t), *accept = string_of(set);
    __VERIFIER_assert(musl_strspn(s, accept) < t.n_p);
}
