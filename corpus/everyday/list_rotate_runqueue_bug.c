// expect: unsafe
// Bug: the old head keeps its link and closes a cycle.
#include <assert.h>
#include <stddef.h>

struct thread {
    int tid;
    struct thread *next;
};

static struct thread *rotate(struct thread *head)
{
    if (!head || !head->next)
        return head;
    struct thread *second = head->next, *last = second;
    while (last->next)
        last = last->next;
    last->next = head;
    return second;
}

void test(struct thread *queue)
{
    struct thread *old = queue, *t = rotate(queue);
    if (!old)
        return;
    while (t != old)
        t = t->next;
    assert(t->next == NULL);
}
