// expect: safe
// Sifting down a binary heap stays inside the array.
#include <stddef.h>

struct vec {
    int *v;
    size_t n_v;
};

static void sift_down(int *h, size_t n, size_t i)
{
    while (2 * i + 1 < n) {
        size_t c = 2 * i + 1;
        if (c + 1 < n && h[c + 1] < h[c])
            c++;
        if (h[i] <= h[c])
            break;
        int t = h[i];
        h[i] = h[c];
        h[c] = t;
        i = c;
    }
}

void test(struct vec *heap)
{
    if (!heap)
        return;
    for (size_t i = heap->n_v / 2; i-- > 0;)
        sift_down(heap->v, heap->n_v, i);
}
