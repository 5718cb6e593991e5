// expect: safe
// flags: -I$LIBRARIES/aws-c-common/include -I$LIBRARIES/aws-c-common/source -I.fetched/aws-c-common/include -I.fetched/aws-c-common/source
// aws_base64_encode writes whole groups of four and a terminator, or reports a short buffer.
#include "encoding.c"
#include "byte_buf.c"
#include "error.c"

struct bytes { unsigned char *p; size_t n_p; };

void test(struct bytes in, struct bytes storage) {
    struct aws_byte_cursor from = aws_byte_cursor_from_array(in.p, in.n_p);
    struct aws_byte_buf to = aws_byte_buf_from_empty_array(storage.p, storage.n_p);
    if (aws_base64_encode(&from, &to) == AWS_OP_SUCCESS)
        __VERIFIER_assert(to.len % 4 == 0 && to.len < to.capacity);
}
