// expect: safe
// Swapping byte pairs twice restores the buffer.
#include <assert.h>
#include <stddef.h>
#include <stdint.h>

struct bytes {
    uint8_t *data;
    size_t n_data;
};

static void swab16(uint8_t *p, size_t n)
{
    for (size_t i = 0; i + 1 < n; i += 2) {
        uint8_t t = p[i];
        p[i] = p[i + 1];
        p[i + 1] = t;
    }
}

void test(struct bytes *b, size_t probe)
{
    if (!b || probe >= b->n_data)
        return;
    uint8_t was = b->data[probe];
    swab16(b->data, b->n_data);
    swab16(b->data, b->n_data);
    assert(b->data[probe] == was);
}
