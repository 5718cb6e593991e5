// expect: safe
// Bubbling until a pass makes no swap sorts the array.
#include <assert.h>
#include <stdbool.h>

typedef struct {
    int *items;
    int n_items;
} IntArray;

static void bubble(int *a, int n) {
    bool swapped;
    do {
        swapped = false;
        for (int i = 1; i < n; i++) {
            if (a[i - 1] > a[i]) {
                int t = a[i];
                a[i] = a[i - 1];
                a[i - 1] = t;
                swapped = true;
            }
        }
    } while (swapped);
}

void test(IntArray *arr) {
    if (!arr)
        return;
    bubble(arr->items, arr->n_items);
    for (int i = 1; i < arr->n_items; i++)
        assert(arr->items[i - 1] <= arr->items[i]);
}
