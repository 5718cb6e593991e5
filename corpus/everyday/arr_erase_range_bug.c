// expect: unsafe
// Bug: the range check can wrap.
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>

struct vec {
    int *v;
    size_t n_v;
};

static bool erase(int *a, size_t *len, size_t at, size_t count)
{
    if (at + count > *len)
        return false;
    for (size_t i = at; i < *len - count; i++)
        a[i] = a[i + count];
    *len -= count;
    return true;
}

void test(struct vec *v, size_t at, size_t count)
{
    if (!v || v->n_v == 0)
        return;
    size_t len = v->n_v;
    int last = v->v[len - 1];
    if (erase(v->v, &len, at, count) && at < len)
        assert(v->v[len - 1] == last);
}
