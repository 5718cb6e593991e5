// expect: safe
// flags: -I$LIBRARIES/aws-c-common/include -I$LIBRARIES/aws-c-common/source -I.fetched/aws-c-common/include -I.fetched/aws-c-common/source
// aws_byte_buf_append_dynamic grows a buffer from the default allocator.
#include "byte_buf.c"
#include "common.c"
#include "error.c"
#include "assert.c"
#include "allocator.c"

struct bytes { unsigned char *p; size_t n_p; };

void test(size_t capacity, struct bytes in) {
    struct aws_byte_buf buf;
    struct aws_byte_cursor from = aws_byte_cursor_from_array(in.p, in.n_p);
    if (aws_byte_buf_init(&buf, aws_default_allocator(), capacity))
        return;
    if (aws_byte_buf_append_dynamic(&buf, &from) == AWS_OP_SUCCESS)
        __VERIFIER_assert(buf.len == in.n_p && buf.len <= buf.capacity);
    aws_byte_buf_clean_up(&buf);
}
