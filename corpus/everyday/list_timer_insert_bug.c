// expect: unsafe
// Bug: the walk compares the current timer instead of the next.
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct Timer {
    unsigned due;
    struct Timer *next;
} Timer;

static bool ordered(Timer *t) {
    for (; t && t->next; t = t->next)
        if (t->due > t->next->due)
            return false;
    return true;
}

void test(Timer *queue, unsigned due) {
    if (!ordered(queue))
        return;
    Timer fresh = { due, NULL };
    if (!queue || due < queue->due) {
        fresh.next = queue;
        queue = &fresh;
    } else {
        Timer *at = queue;
        while (at->next && at->due <= due)
            at = at->next;
        fresh.next = at->next;
        at->next = &fresh;
    }
    assert(ordered(queue));
}
