// expect: unsafe
// Bug: differences are combined with XOR and can cancel.
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct bytes {
    uint8_t *data;
    size_t n_data;
};

static bool ct_equal(const uint8_t *a, const uint8_t *b, size_t n) {
    uint8_t diff = 0;
    for (size_t i = 0; i < n; i++)
        diff ^= a[i] ^ b[i];
    return diff == 0;
}

static bool plain_equal(const uint8_t *a, const uint8_t *b, size_t n) {
    for (; n > 0; n--)
        if (*a++ != *b++)
            return false;
    return true;
}

void test(struct bytes *mac, struct bytes *expected) {
    if (!mac || !expected || mac->n_data > expected->n_data)
        return;
    size_t n = mac->n_data;
    assert(ct_equal(mac->data, expected->data, n) == plain_equal(mac->data, expected->data, n));
}
