// expect: unsafe
// Bug: the buffer has no room for the delimiter.
#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

struct bytes {
    uint8_t *data;
    size_t n_data;
};

enum { END = 0, ESC = 1, ESC_END = 2, ESC_ESC = 3 };

void test(struct bytes *in)
{
    if (!in)
        return;
    uint8_t *out = malloc(2 * in->n_data);
    if (!out)
        return;
    size_t n = 0;
    for (size_t i = 0; i < in->n_data; i++) {
        uint8_t b = in->data[i];
        if (b == END || b == ESC) {
            out[n++] = ESC;
            b = b == END ? ESC_END : ESC_ESC;
        }
        out[n++] = b;
    }
    out[n++] = END;
    for (size_t i = 0; i + 1 < n; i++)
        assert(out[i] != END);
    free(out);
}
