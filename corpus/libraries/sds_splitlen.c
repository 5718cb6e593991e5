// expect: safe
// flags: -I$LIBRARIES/sds -I.fetched/sds
// sdssplitlen gives at most one piece more than there are bytes, and the pieces can be freed.
#include "sds.c"
#include "alloc.c"

struct text { char *p; size_t n_p; };

void test(struct text in, struct text separator) {
    int count;
    __VERIFIER_assume(in.n_p < 1 << 29 && 0 < separator.n_p && separator.n_p < 1 << 29);
    sds *pieces = sdssplitlen(in.p, in.n_p, separator.p, separator.n_p, &count);
    if (pieces) {
        __VERIFIER_assert(0 <= count && count <= in.n_p + 1);
        sdsfreesplitres(pieces, count);
    }
}
