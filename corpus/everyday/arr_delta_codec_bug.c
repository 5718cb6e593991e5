// expect: unsafe
// Bug: the encoder remembers the delta instead of the value.
#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

struct bytes {
    uint8_t *data;
    size_t n_data;
};

void test(struct bytes *in)
{
    if (!in)
        return;
    uint8_t *enc = malloc(in->n_data);
    if (!enc)
        return;
    uint8_t prev = 0;
    for (size_t i = 0; i < in->n_data; i++) {
        enc[i] = in->data[i] - prev;
        prev = enc[i];
    }
    uint8_t acc = 0;
    for (size_t i = 0; i < in->n_data; i++) {
        acc += enc[i];
        assert(acc == in->data[i]);
    }
    free(enc);
}
