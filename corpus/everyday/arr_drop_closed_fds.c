// expect: safe
// Compacting a descriptor table keeps only open entries.
#include <assert.h>

typedef struct {
    int *items;
    int n_items;
} IntArray;

static int compact(int *fds, int n) {
    int i = 0;
    while (i < n) {
        if (fds[i] < 0) {
            fds[i] = fds[--n];
            continue;
        }
        i++;
    }
    return n;
}

void test(IntArray *table) {
    if (!table)
        return;
    int live = compact(table->items, table->n_items);
    assert(live <= table->n_items);
    for (int i = 0; i < live; i++)
        assert(table->items[i] >= 0);
}
