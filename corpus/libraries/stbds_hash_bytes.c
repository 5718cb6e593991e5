// expect: safe
// flags: -I$LIBRARIES/stb -I.fetched/stb
// sample: max-len=40
// stbds_hash_bytes, a SipHash variant, reads only the bytes that it is given.
#define STB_DS_IMPLEMENTATION
#include <stb_ds.h>

struct bytes { unsigned char *p; size_t n_p; };

void test(struct bytes in, size_t seed) {
    stbds_hash_bytes(in.p, in.n_p, seed);
}
