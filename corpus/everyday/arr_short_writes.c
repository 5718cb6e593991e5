// expect: safe
// Copying in short writes transfers every byte.
#include <assert.h>
#include <stddef.h>
#include <stdint.h>

struct bytes {
    uint8_t *data;
    size_t n_data;
};

static size_t write_some(uint8_t *dst, const uint8_t *src, size_t n, size_t mtu)
{
    if (n > mtu)
        n = mtu;
    for (size_t i = 0; i < n; i++)
        dst[i] = src[i];
    return n;
}

void test(struct bytes *src, struct bytes *dst, size_t mtu)
{
    if (!src || !dst || mtu == 0 || dst->n_data < src->n_data)
        return;
    size_t done = 0;
    while (done < src->n_data)
        done += write_some(dst->data + done, src->data + done, src->n_data - done, mtu);
    for (size_t i = 0; i < done; i++)
        assert(dst->data[i] == src->data[i]);
}
