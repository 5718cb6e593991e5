// expect: safe
// flags: -I$LIBRARIES/musl -I.fetched/musl
// sample: max-len=40
// A hit of musl's word-at-a-time memchr lies in the buffer and holds the byte.
#include <string.h>
#define memchr musl_memchr
#include "string/memchr.c"

struct bytes { unsigned char *p; size_t n_p; };

void test(struct bytes in, size_t skip, int c) {
    __VERIFIER_assume(skip <= in.n_p);
    unsigned char *hit = musl_memchr(in.p + skip, c, in.n_p - skip);
    if (hit)
        __VERIFIER_assert(in.p + skip <= hit && hit < in.p + in.n_p && *hit == (unsigned char)c);
}
