// expect: safe
// flags: -I$LIBRARIES/zlib -I.fetched/zlib
// sample: max-len=40
// zlib's compress writes no more than the room that it is given.
#include "deflate.c"
#include "trees.c"
#include "compress.c"
#include "zutil.c"
#include "adler32.c"
#include "crc32.c"

struct bytes { unsigned char *p; size_t n_p; };

void test(struct bytes in, struct bytes out) {
    uLongf size = out.n_p;
    compress(out.p, &size, in.p, in.n_p);
    __VERIFIER_assert(size <= out.n_p);
}
