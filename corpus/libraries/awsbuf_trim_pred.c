// expect: safe
// flags: -I$LIBRARIES/aws-c-common/include -I$LIBRARIES/aws-c-common/source -I.fetched/aws-c-common/include -I.fetched/aws-c-common/source
// What aws_byte_cursor_trim_pred leaves lies inside the input and does not start with a space.
#include "byte_buf.c"
#include "error.c"

struct bytes { unsigned char *p; size_t n_p; };

void test(struct bytes in) {
    struct aws_byte_cursor all = aws_byte_cursor_from_array(in.p, in.n_p);
    struct aws_byte_cursor left = aws_byte_cursor_trim_pred(&all, aws_isspace);
    __VERIFIER_assert(in.p <= left.ptr && left.ptr + left.len <= in.p + in.n_p);
    __VERIFIER_assert(left.len == 0 || !aws_isspace(left.ptr[0]));
}
