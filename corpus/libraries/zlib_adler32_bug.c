// expect: unsafe
// flags: -I$LIBRARIES/zlib -I.fetched/zlib
// sample: max-len=60
// The caller skips a two-byte header but gives adler32 the whole length.
#include "adler32.c"

struct bytes { unsigned char *p; size_t n_p; };

void test(struct bytes in) {
    __VERIFIER_assume(in.n_p >= 32);
    adler32_z(1, in.p + 2, in.n_p);
}
