// expect: safe
// A sliding window sum equals the directly computed one.
#include <assert.h>
#include <stddef.h>

struct series {
    unsigned *x;
    size_t n_x;
};

#define WINDOW 3

void test(struct series *s)
{
    if (!s)
        return;
    unsigned sum = 0;
    for (size_t i = 0; i < s->n_x; i++) {
        sum += s->x[i];
        if (i >= WINDOW)
            sum -= s->x[i - WINDOW];
        if (i + 1 >= WINDOW) {
            unsigned direct = 0;
            for (size_t k = 0; k < WINDOW; k++)
                direct += s->x[i - k];
            assert(sum == direct);
        }
    }
}
