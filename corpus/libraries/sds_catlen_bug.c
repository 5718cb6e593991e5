// expect: unsafe
// flags: -I$LIBRARIES/sds -I.fetched/sds
// The caller ignores the result of sdscatlen and goes on with the old pointer.
#include "sds.c"
#include "alloc.c"

struct text { char *p; size_t n_p; };

void test(struct text a, struct text b) {
    sds s = sdsnewlen(a.p, a.n_p);
    if (s && sdscatlen(s, b.p, b.n_p))
        __VERIFIER_assert(sdslen(s) >= a.n_p);
}
