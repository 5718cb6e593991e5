// expect: safe
// A free chain threaded through a pool by index visits every slot.
#include <assert.h>

struct cell {
    int next_free;
    int payload;
};

struct pool {
    struct cell *cells;
    int n_cells;
};

static int pool_init(struct pool *p)
{
    for (int i = 0; i < p->n_cells; i++)
        p->cells[i].next_free = i + 1 < p->n_cells ? i + 1 : -1;
    return p->n_cells ? 0 : -1;
}

void test(struct pool *p)
{
    if (!p)
        return;
    int handed_out = 0;
    for (int i = pool_init(p); i != -1; i = p->cells[i].next_free) {
        p->cells[i].payload = 0;
        handed_out++;
    }
    assert(handed_out == p->n_cells);
}
