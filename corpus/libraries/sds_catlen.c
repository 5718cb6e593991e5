// expect: safe
// flags: -I$LIBRARIES/sds -I.fetched/sds
// sdscatlen adds the lengths, whatever header the longer string needs.
#include "sds.c"
#include "alloc.c"

struct text { char *p; size_t n_p; };

void test(struct text a, struct text b) {
    sds s = sdsnewlen(a.p, a.n_p);
    if (s && (s = sdscatlen(s, b.p, b.n_p)))
        __VERIFIER_assert(sdslen(s) == a.n_p + b.n_p && s[sdslen(s)] == 0);
    sdsfree(s);
}
