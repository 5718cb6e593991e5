// expect: safe
// Reversing a doubly linked list swaps its ends and keeps links consistent.
#include <assert.h>
#include <stddef.h>

struct track {
    int id;
    struct track *next, *prev;
};

void test(struct track *first)
{
    struct track *last = NULL;
    for (struct track *t = first; t; t = t->next) {
        t->prev = last;
        last = t;
    }

    for (struct track *t = first, *after; t; t = after) {
        after = t->next;
        t->next = t->prev;
        t->prev = after;
    }

    struct track *seen = NULL;
    for (struct track *t = last; t; t = t->next) {
        assert(t->prev == seen);
        seen = t;
    }
    assert(seen == first);
}
