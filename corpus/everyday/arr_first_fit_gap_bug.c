// expect: unsafe
// Bug: the run length is not reset at a used block.
#include <assert.h>
#include <stdbool.h>

struct disk {
    bool *used;
    int n_used;
};

static int find_gap(const struct disk *d, int want) {
    int run = 0;
    for (int i = 0; i < d->n_used; i++) {
        if (d->used[i]) {
            continue;
        }
        if (++run == want)
            return i - want + 1;
    }
    return -1;
}

void test(struct disk *d, int want) {
    if (!d || want < 1)
        return;
    int start = find_gap(d, want);
    if (start >= 0)
        for (int i = 0; i < want; i++)
            assert(!d->used[start + i]);
}
