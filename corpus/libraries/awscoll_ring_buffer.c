// expect: safe
// flags: -I$LIBRARIES/aws-c-common/include -I$LIBRARIES/aws-c-common/source -I.fetched/aws-c-common/include -I.fetched/aws-c-common/source
// Two buffers from aws_ring_buffer_acquire lie inside the ring and do not overlap.
#include "ring_buffer.c"
#include "byte_buf.c"
#include "error.c"
#include "assert.c"
#include "allocator.c"

void test(size_t size, size_t first, size_t second) {
    struct aws_ring_buffer ring;
    struct aws_byte_buf a, b;
    __VERIFIER_assume(size > 0);
    if (aws_ring_buffer_init(&ring, aws_default_allocator(), size))
        return;
    if (!aws_ring_buffer_acquire(&ring, first, &a) && !aws_ring_buffer_acquire(&ring, second, &b)) {
        __VERIFIER_assert(ring.allocation <= a.buffer && a.buffer + first <= b.buffer);
        __VERIFIER_assert(b.buffer + second <= ring.allocation_end);
    }
    aws_ring_buffer_clean_up(&ring);
}
