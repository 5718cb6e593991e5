// expect: safe
// Removing repeats leaves no equal neighbours.
#include <assert.h>
#include <stddef.h>

struct vec {
    int *v;
    size_t n_v;
};

static size_t uniq(int *a, size_t n)
{
    if (n == 0)
        return 0;
    size_t w = 1;
    for (size_t r = 1; r < n; r++)
        if (a[r] != a[w - 1])
            a[w++] = a[r];
    return w;
}

void test(struct vec *ids)
{
    if (!ids)
        return;
    size_t n = uniq(ids->v, ids->n_v);
    assert(n <= ids->n_v);
    for (size_t i = 1; i < n; i++)
        assert(ids->v[i] != ids->v[i - 1]);
}
