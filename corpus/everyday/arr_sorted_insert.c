// expect: safe
// Inserting into a sorted array keeps it sorted.
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>

struct vec {
    int *v;
    size_t n_v;
};

static bool sorted(const int *a, size_t n)
{
    for (size_t i = 1; i < n; i++)
        if (a[i - 1] > a[i])
            return false;
    return true;
}

void test(struct vec *t, int x)
{
    if (!t || t->n_v == 0)
        return;
    size_t i = t->n_v - 1;
    if (!sorted(t->v, i))
        return;
    for (; i > 0 && t->v[i - 1] > x; i--)
        t->v[i] = t->v[i - 1];
    t->v[i] = x;
    assert(sorted(t->v, t->n_v));
}
