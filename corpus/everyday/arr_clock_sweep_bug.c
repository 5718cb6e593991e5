// expect: unsafe
// Bug: the hand does not wrap.
#include <assert.h>
#include <stdbool.h>

struct frame {
    int page;
    bool referenced;
};

struct clock {
    struct frame *frames;
    unsigned n_frames;
    unsigned hand;
};

static struct frame *evict(struct clock *c)
{
    for (;;) {
        struct frame *f = &c->frames[c->hand];
        c->hand = c->hand + 1;
        if (!f->referenced)
            return f;
        f->referenced = false;
    }
}

void test(struct clock *c)
{
    if (!c || c->hand >= c->n_frames)
        return;
    assert(!evict(c)->referenced);
    assert(c->hand < c->n_frames);
}
