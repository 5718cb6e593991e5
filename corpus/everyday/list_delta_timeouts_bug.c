// expect: unsafe
// Bug: the passed deltas are not subtracted.
#include <assert.h>

struct timeout {
    unsigned delta;
    struct timeout *next;
};

static void arm(struct timeout **link, struct timeout *t, unsigned ticks)
{
    while (*link && (*link)->delta <= ticks) {
        link = &(*link)->next;
    }
    t->delta = ticks;
    t->next = *link;
    if (t->next)
        t->next->delta -= ticks;
    *link = t;
}

void test(struct timeout *queue, unsigned ticks)
{
    struct timeout mine;
    arm(&queue, &mine, ticks);
    unsigned elapsed = 0;
    for (struct timeout *t = queue; t != &mine; t = t->next)
        elapsed += t->delta;
    assert(elapsed + mine.delta == ticks);
}
