// expect: safe
// Lower bound stops between a smaller and a not smaller item.
#include <assert.h>
#include <stddef.h>

struct vec {
    int *v;
    size_t n_v;
};

static size_t lower_bound(const int *a, size_t n, int key)
{
    size_t lo = 0, hi = n;
    while (lo < hi) {
        size_t mid = lo + (hi - lo) / 2;
        if (a[mid] < key)
            lo = mid + 1;
        else
            hi = mid;
    }
    return lo;
}

void test(struct vec *t, int key)
{
    if (!t)
        return;
    size_t at = lower_bound(t->v, t->n_v, key);
    assert(at == t->n_v || t->v[at] >= key);
    assert(at == 0 || t->v[at - 1] < key);
}
