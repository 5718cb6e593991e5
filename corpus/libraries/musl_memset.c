// expect: safe
// flags: -I$LIBRARIES/musl -I.fetched/musl
// sample: max-len=100
// musl's memset, which fills from both ends and then by words, sets every byte of a range.
#include <string.h>
#define memset musl_memset
#include "string/memset.c"

struct bytes { unsigned char *p; size_t n_p; };

void test(struct bytes b, size_t skip, int c, size_t i) {
    __VERIFIER_assume(skip <= i && i < b.n_p);
    musl_memset(b.p + skip, c, b.n_p - skip);
    __VERIFIER_assert(b.p[i] == (unsigned char)c);
}
