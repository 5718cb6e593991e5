// expect: unsafe
// Bug: growth copies one item too few.
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>

typedef struct {
    int *items;
    int n_items;
} IntArray;

void test(IntArray *in) {
    if (!in)
        return;
    int *data = NULL;
    size_t len = 0, cap = 0;
    for (int i = 0; i < in->n_items; i++) {
        if (len == cap) {
            cap = cap ? cap * 2 : 2;
            int *bigger = calloc(cap, sizeof *bigger);
            if (!bigger)
                abort();
            for (size_t k = 0; k + 1 < len; k++)
                bigger[k] = data[k];
            free(data);
            data = bigger;
        }
        data[len++] = in->items[i];
    }
    for (size_t k = 0; k < len; k++)
        assert(data[k] == in->items[k]);
    free(data);
}
