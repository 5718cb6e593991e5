// expect: safe
// The running peak never falls and covers every sample.
#include <assert.h>
#include <limits.h>
#include <stdlib.h>

typedef struct {
    int *items;
    int n_items;
} IntArray;

static void envelope(const int *in, int *out, int n) {
    int peak = INT_MIN;
    for (int i = 0; i < n; i++) {
        if (in[i] > peak)
            peak = in[i];
        out[i] = peak;
    }
}

void test(IntArray *a) {
    if (!a)
        return;
    int *env = calloc(a->n_items, sizeof(int));
    if (!env)
        return;
    envelope(a->items, env, a->n_items);
    for (int i = 0; i < a->n_items; i++) {
        assert(env[i] >= a->items[i]);
        assert(i == 0 || env[i] >= env[i - 1]);
    }
    free(env);
}
