// expect: unsafe
// Bug: the larger head is taken first.
#include <assert.h>
#include <stdbool.h>
#include <stdlib.h>

typedef struct {
    int *items;
    int n_items;
} IntArray;

static bool ascending(const int *a, long n) {
    for (long i = 0; i + 1 < n; i++)
        if (a[i] > a[i + 1])
            return false;
    return true;
}

void test(IntArray *a, IntArray *b) {
    if (!a || !b || !ascending(a->items, a->n_items) || !ascending(b->items, b->n_items))
        return;
    long total = (long)a->n_items + b->n_items;
    int *out = malloc(total * sizeof(int));
    if (!out)
        return;
    int i = 0, j = 0;
    for (long k = 0; k < total; k++) {
        if (j == b->n_items || (i < a->n_items && a->items[i] >= b->items[j]))
            out[k] = a->items[i++];
        else
            out[k] = b->items[j++];
    }
    assert(ascending(out, total));
    free(out);
}
