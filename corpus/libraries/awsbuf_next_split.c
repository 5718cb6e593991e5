// expect: safe
// flags: -I$LIBRARIES/aws-c-common/include -I$LIBRARIES/aws-c-common/source -I.fetched/aws-c-common/include -I.fetched/aws-c-common/source
// sample: skip the library forms and compares a pointer two past the end, which fails only under --overflow
// Each piece that aws_byte_cursor_next_split gives lies inside the input.
#include "byte_buf.c"
#include "error.c"

struct bytes { unsigned char *p; size_t n_p; };

void test(struct bytes in, char separator) {
    struct aws_byte_cursor all = aws_byte_cursor_from_array(in.p, in.n_p), piece = {0};
    while (aws_byte_cursor_next_split(&all, separator, &piece))
        __VERIFIER_assert(in.p <= piece.ptr && piece.ptr + piece.len <= in.p + in.n_p);
}
