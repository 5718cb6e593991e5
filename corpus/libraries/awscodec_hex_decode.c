// expect: safe
// flags: -I$LIBRARIES/aws-c-common/include -I$LIBRARIES/aws-c-common/source -I.fetched/aws-c-common/include -I.fetched/aws-c-common/source
// aws_hex_decode stays inside both buffers, for odd and even lengths.
#include "encoding.c"
#include "byte_buf.c"
#include "error.c"

struct bytes { unsigned char *p; size_t n_p; };

void test(struct bytes in, struct bytes storage) {
    struct aws_byte_cursor from = aws_byte_cursor_from_array(in.p, in.n_p);
    struct aws_byte_buf to = aws_byte_buf_from_empty_array(storage.p, storage.n_p);
    if (aws_hex_decode(&from, &to) == AWS_OP_SUCCESS)
        __VERIFIER_assert(to.len == (in.n_p + 1) / 2 && to.len <= to.capacity);
}
