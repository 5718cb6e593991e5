// expect: unsafe
// Bug: the length check forgets the header.
#include <assert.h>
#include <stddef.h>
#include <stdint.h>

struct bytes {
    uint8_t *data;
    size_t n_data;
};

static int sum_option(const uint8_t *p, size_t left, uint8_t wanted)
{
    while (left >= 2) {
        size_t len = p[1];
        if (len > left)
            return -1;
        if (p[0] == wanted) {
            int sum = 0;
            for (size_t i = 0; i < len; i++)
                sum += p[2 + i];
            return sum;
        }
        p += 2 + len;
        left -= 2 + len;
    }
    return -1;
}

void test(struct bytes *pkt, uint8_t type)
{
    if (pkt)
        assert(sum_option(pkt->data, pkt->n_data, type) >= -1);
}
