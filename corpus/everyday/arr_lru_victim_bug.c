// expect: unsafe
// Bug: the newest slot is chosen.
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>

struct slot {
    unsigned stamp;
    bool pinned;
};

struct cache {
    struct slot *slots;
    int n_slots;
};

static struct slot *victim(struct cache *c) {
    struct slot *best = NULL;
    for (int i = 0; i < c->n_slots; i++) {
        struct slot *s = &c->slots[i];
        if (!s->pinned && (!best || s->stamp > best->stamp))
            best = s;
    }
    return best;
}

void test(struct cache *c) {
    if (!c)
        return;
    struct slot *v = victim(c);
    for (int i = 0; i < c->n_slots; i++)
        if (!c->slots[i].pinned)
            assert(v && v->stamp <= c->slots[i].stamp);
}
