// expect: safe
// Padding added to a message is recognised and removed again.
#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

struct bytes {
    uint8_t *data;
    size_t n_data;
};

#define BLOCK 8

static long unpad(const uint8_t *p, size_t n)
{
    if (n == 0 || p[n - 1] == 0 || p[n - 1] > BLOCK || p[n - 1] > n)
        return -1;
    size_t pad = p[n - 1];
    for (size_t i = n - pad; i < n; i++)
        if (p[i] != pad)
            return -1;
    return (long)(n - pad);
}

void test(struct bytes *msg)
{
    if (!msg)
        return;
    size_t n = msg->n_data, pad = BLOCK - n % BLOCK;
    uint8_t *buf = malloc(n + pad);
    if (!buf)
        return;
    for (size_t i = 0; i < n + pad; i++)
        buf[i] = i < n ? msg->data[i] : (uint8_t)pad;
    assert(unpad(buf, n + pad) == (long)n);
    free(buf);
}
