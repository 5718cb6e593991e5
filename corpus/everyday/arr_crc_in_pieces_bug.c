// expect: unsafe
// Bug: the second piece restarts from the seed.
#include <assert.h>
#include <stddef.h>
#include <stdint.h>

struct bytes {
    uint8_t *data;
    size_t n_data;
};

static uint8_t crc_update(uint8_t crc, const uint8_t *p, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        crc ^= p[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc & 0x80 ? (crc << 1) ^ 0x07 : crc << 1;
    }
    return crc;
}

void test(struct bytes *b, size_t cut)
{
    if (!b || cut > b->n_data)
        return;
    uint8_t first = crc_update(0xff, b->data, cut);
    uint8_t both = crc_update(0xff, b->data + cut, b->n_data - cut);
    assert(both == crc_update(0xff, b->data, b->n_data));
}
