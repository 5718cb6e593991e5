// expect: safe
// Reading variable-length integers stays in the buffer and the shift range.
#include <assert.h>
#include <stddef.h>
#include <stdint.h>

struct bytes {
    uint8_t *data;
    size_t n_data;
};

static const uint8_t *varint(const uint8_t *p, const uint8_t *end, uint32_t *out)
{
    uint32_t v = 0;
    for (int shift = 0; shift < 32 && p < end; shift += 7) {
        uint8_t b = *p++;
        v |= (uint32_t)(b & 0x7f) << shift;
        if (!(b & 0x80)) {
            *out = v;
            return p;
        }
    }
    return NULL;
}

void test(struct bytes *msg)
{
    if (!msg)
        return;
    const uint8_t *p = msg->data, *end = p + msg->n_data;
    uint32_t field;
    while (p && p < end)
        p = varint(p, end, &field);
    assert(!p || p == end);
}
