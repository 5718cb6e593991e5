// expect: safe
// flags: -I$LIBRARIES/aws-c-common/include -I$LIBRARIES/aws-c-common/source -I.fetched/aws-c-common/include -I.fetched/aws-c-common/source
// aws_byte_buf_append succeeds exactly when there is room, and then adds the length.
#include "byte_buf.c"
#include "error.c"

struct bytes { unsigned char *p; size_t n_p; };

void test(struct bytes storage, size_t used, struct bytes in) {
    __VERIFIER_assume(used <= storage.n_p);
    struct aws_byte_buf buf = aws_byte_buf_from_empty_array(storage.p, storage.n_p);
    struct aws_byte_cursor from = aws_byte_cursor_from_array(in.p, in.n_p);
    buf.len = used;
    if (aws_byte_buf_append(&buf, &from) == AWS_OP_SUCCESS)
        __VERIFIER_assert(buf.len == used + in.n_p && buf.len <= buf.capacity);
    else
        __VERIFIER_assert(buf.len == used && in.n_p > storage.n_p - used);
}
