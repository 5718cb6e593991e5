// expect: safe
// flags: -I$LIBRARIES/zlib -I.fetched/zlib
// sample: max-len=200
// zlib's crc32 reads only its input and its tables, at any alignment, and gives 32 bits.
#include "crc32.c"

struct bytes { unsigned char *p; size_t n_p; };

void test(struct bytes in, size_t skip) {
    __VERIFIER_assume(skip <= in.n_p);
    __VERIFIER_assert(crc32_z(0, in.p + skip, in.n_p - skip) <= 0xffffffff);
}
