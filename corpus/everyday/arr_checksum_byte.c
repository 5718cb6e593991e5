// expect: safe
// A frame with its checksum appended sums to zero.
#include <assert.h>
#include <stddef.h>
#include <stdint.h>

struct bytes {
    uint8_t *data;
    size_t n_data;
};

static uint8_t sum8(const uint8_t *p, size_t n)
{
    uint8_t sum = 0;
    while (n--)
        sum += *p++;
    return sum;
}

void test(struct bytes *frame)
{
    if (frame == NULL || frame->n_data < 1)
        return;
    size_t body = frame->n_data - 1;
    frame->data[body] = -sum8(frame->data, body);
    assert(sum8(frame->data, frame->n_data) == 0);
}
