// expect: safe
// flags: -I$LIBRARIES/aws-c-common/include -I$LIBRARIES/aws-c-common/source -I.fetched/aws-c-common/include -I.fetched/aws-c-common/source
// aws_decode_utf8 reads only its input and hands out code points of at most 21 bits.
#include "encoding.c"
#include "byte_buf.c"
#include "error.c"

struct bytes { unsigned char *p; size_t n_p; };

static int on_codepoint(uint32_t codepoint, void *unused) {
    __VERIFIER_assert(codepoint < 1u << 21);
    return AWS_OP_SUCCESS;
}

void test(struct bytes in) {
    struct aws_utf8_decoder_options options = {.on_codepoint = on_codepoint};
    aws_decode_utf8(aws_byte_cursor_from_array(in.p, in.n_p), &options);
}
