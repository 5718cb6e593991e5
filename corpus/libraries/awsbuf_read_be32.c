// expect: safe
// flags: -I$LIBRARIES/aws-c-common/include -I$LIBRARIES/aws-c-common/source -I.fetched/aws-c-common/include -I.fetched/aws-c-common/source
// Reading 32-bit words with aws_byte_cursor_read_be32 until it fails leaves fewer than four bytes.
#include "byte_buf.c"
#include "error.c"

struct bytes { unsigned char *p; size_t n_p; };

void test(struct bytes in) {
    struct aws_byte_cursor cursor = aws_byte_cursor_from_array(in.p, in.n_p);
    uint32_t word;
    __VERIFIER_assume(in.n_p < SIZE_MAX / 2);
    while (aws_byte_cursor_read_be32(&cursor, &word))
        ;
    __VERIFIER_assert(cursor.len < 4);
}
