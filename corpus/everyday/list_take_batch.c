// expect: safe
// Detaching a batch splits the queue without losing messages.
#include <assert.h>
#include <stddef.h>

struct msg {
    int type;
    struct msg *next;
};

static size_t pending(const struct msg *m)
{
    size_t n = 0;
    for (; m; m = m->next)
        n++;
    return n;
}

void test(struct msg *queue, size_t max)
{
    if (!queue || max == 0)
        return;
    size_t total = pending(queue), taken = 1;
    struct msg *batch = queue, *end = queue;
    for (; taken < max && end->next; taken++)
        end = end->next;
    queue = end->next;
    end->next = NULL;
    assert(pending(batch) == taken);
    assert(pending(queue) == total - taken);
}
