// expect: safe
// flags: -I$LIBRARIES/sds -I.fetched/sds
// sdsnewlen makes a terminated string of the given length.
#include "sds.c"
#include "alloc.c"

struct text { char *p; size_t n_p; };

void test(struct text init) {
    sds s = sdsnewlen(init.p, init.n_p);
    if (s)
        __VERIFIER_assert(sdslen(s) == init.n_p && s[init.n_p] == 0);
    sdsfree(s);
}
