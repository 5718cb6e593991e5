// expect: safe
// Incrementing a big-endian counter leaves zeros after the byte that took the carry.
#include <assert.h>
#include <stddef.h>
#include <stdint.h>

struct bytes {
    uint8_t *data;
    size_t n_data;
};

static long increment(uint8_t *ctr, long n)
{
    long i = n - 1;
    while (i >= 0 && ++ctr[i] == 0)
        i--;
    return i;
}

void test(struct bytes *nonce)
{
    if (!nonce || nonce->n_data == 0)
        return;
    long n = (long)nonce->n_data;
    long stop = increment(nonce->data, n);
    assert(stop < 0 || nonce->data[stop] != 0);
    for (long i = stop + 1; i < n; i++)
        assert(nonce->data[i] == 0);
}
