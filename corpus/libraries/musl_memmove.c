// expect: safe
// flags: -I$LIBRARIES/musl -I.fetched/musl
// sample: max-len=40
// musl's word-at-a-time memmove moves any range within a buffer, in either direction.
#include <string.h>
#define memmove musl_memmove
#include "string/memmove.c"

struct bytes { unsigned char *p; size_t n_p; };

void test(struct bytes b, size_t to, size_t from, size_t n, size_t i) {
    __VERIFIER_assume(n <= b.n_p && to <= b.n_p - n && from <= b.n_p - n && i < n);
    unsigned char before = b.p[from + i];
    musl_memmove(b.p + to, b.p + from, n);
    __VERIFIER_assert(b.p[to + i] == before);
}
