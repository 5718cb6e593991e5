// expect: safe
// flags: -I$LIBRARIES/sds -I.fetched/sds
// sdstrim does not lengthen a string, and leaves it terminated.
#include "sds.c"
#include "alloc.c"

struct text { char *p; size_t n_p; };

/* Makes an arbitrary C string of the buffer, as CBMC harnesses do. */
static char *string_of(struct text t) {
    __VERIFIER_assume(t.n_p > 0);
    t.p[t.n_p - 1] = 0;
    return t.p;
}

void test(struct text init, struct text set) {
    sds s = sdsnewlen(init.p, init.n_p);
    __VERIFIER_assume(s != NULL);
    s = sdstrim(s, string_of(set));
    __VERIFIER_assert(sdslen(s) <= init.n_p && s[sdslen(s)] == 0);
    sdsfree(s);
}
