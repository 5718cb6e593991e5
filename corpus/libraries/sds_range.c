// expect: safe
// flags: -I$LIBRARIES/sds -I.fetched/sds
// sdsrange takes any two indices, negative ones too, and leaves a terminated string.
#include "sds.c"
#include "alloc.c"

struct text { char *p; size_t n_p; };

void test(struct text init, int start, int end) {
    sds s = sdsnewlen(init.p, init.n_p);
    __VERIFIER_assume(s != NULL);
    sdsrange(s, start, end);
    __VERIFIER_assert(sdslen(s) <= init.n_p && s[sdslen(s)] == 0);
    sdsfree(s);
}
