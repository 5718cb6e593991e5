// expect: safe
// Unlinking from a doubly linked list keeps back links right.
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>

struct page {
    int id;
    struct page *next, *prev;
};

void test(struct page *head, int id)
{
    struct page *p, *last = NULL;
    for (p = head; p; last = p, p = p->next)
        p->prev = last;

    for (p = head; p && p->id != id; p = p->next)
        ;
    if (p) {
        if (p->prev)
            p->prev->next = p->next;
        else
            head = p->next;
        if (p->next)
            p->next->prev = p->prev;
        free(p);
    }

    for (last = NULL, p = head; p; last = p, p = p->next)
        assert(p->prev == last);
}
