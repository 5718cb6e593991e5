// expect: unsafe
// Bug: a run longer than its counter wraps.
// sample: skip needs 256 equal bytes in a row
#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

struct bytes {
    uint8_t *data;
    size_t n_data;
};

struct run {
    uint8_t value, length;
};

void test(struct bytes *in)
{
    if (!in)
        return;
    struct run *runs = calloc(in->n_data, sizeof *runs);
    if (!runs)
        return;
    size_t n = 0;
    for (size_t i = 0; i < in->n_data; i++) {
        if (n > 0 && runs[n - 1].value == in->data[i])
            runs[n - 1].length++;
        else
            runs[n++] = (struct run){ in->data[i], 1 };
    }
    size_t total = 0;
    for (size_t r = 0; r < n; r++)
        total += runs[r].length;
    assert(total == in->n_data);
    free(runs);
}
