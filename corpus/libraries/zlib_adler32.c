// expect: safe
// flags: -I$LIBRARIES/zlib -I.fetched/zlib
// sample: max-len=100
// Both halves of zlib's adler32 are below the modulus.
#include "adler32.c"

struct bytes { unsigned char *p; size_t n_p; };

void test(struct bytes in) {
    uLong sum = adler32_z(1, in.p, in.n_p);
    __VERIFIER_assert((sum & 0xffff) < 65521 && sum >> 16 < 65521);
}
