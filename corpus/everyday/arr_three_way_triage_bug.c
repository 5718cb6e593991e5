// expect: unsafe
// Bug: the item swapped in from the top is skipped.
#include <assert.h>

typedef struct {
    int *items;
    int n_items;
} IntArray;

static void swap(int *x, int *y) {
    int t = *x;
    *x = *y;
    *y = t;
}

void test(IntArray *arr) {
    if (!arr)
        return;
    int *a = arr->items;
    int lo = 0, i = 0, hi = arr->n_items;
    while (i < hi) {
        if (a[i] < 0)
            swap(&a[lo++], &a[i++]);
        else if (a[i] > 0)
            swap(&a[i++], &a[--hi]);
        else
            i++;
    }
    for (i = 0; i < arr->n_items; i++)
        assert(i < lo ? a[i] < 0 : i < hi ? a[i] == 0 : a[i] > 0);
}
