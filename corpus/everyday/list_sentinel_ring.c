// expect: safe
// A circular list with a sentinel has as many nodes backwards as were added.
#include <assert.h>
#include <stdlib.h>

extern _Bool __VERIFIER_nondet_bool(void);

struct link {
    struct link *next, *prev;
};

static void add_tail(struct link *head, struct link *n)
{
    n->next = head;
    n->prev = head->prev;
    head->prev->next = n;
    head->prev = n;
}

void test(unsigned wanted)
{
    struct link head = { &head, &head };
    unsigned added = 0;
    while (added < wanted && __VERIFIER_nondet_bool()) {
        struct link *n = malloc(sizeof *n);
        if (!n)
            break;
        add_tail(&head, n);
        added++;
    }
    for (struct link *p = head.prev; p != &head; p = p->prev) {
        assert(p->prev->next == p);
        added--;
    }
    assert(added == 0);
}
