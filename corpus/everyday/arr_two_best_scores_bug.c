// expect: unsafe
// Bug: the old best is not demoted.
#include <assert.h>
#include <limits.h>
#include <stddef.h>

struct vec {
    int *v;
    size_t n_v;
};

void test(struct vec *scores)
{
    if (scores == NULL)
        return;
    int best = INT_MIN, second = INT_MIN;
    for (size_t i = 0; i < scores->n_v; i++) {
        int s = scores->v[i];
        if (s > best) {
            best = s;
        } else if (s > second) {
            second = s;
        }
    }
    size_t above = 0;
    for (size_t i = 0; i < scores->n_v; i++)
        if (scores->v[i] > second)
            above++;
    assert(above <= 1 && second <= best);
}
