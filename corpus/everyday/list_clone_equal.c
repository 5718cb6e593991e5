// expect: safe
// A cloned list has the same values in the same order.
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>

struct node {
    int val;
    struct node *next;
};

static struct node *clone(const struct node *src)
{
    struct node *head = NULL, **tail = &head;
    for (; src; src = src->next) {
        struct node *n = malloc(sizeof *n);
        if (!n)
            exit(1);
        n->val = src->val;
        n->next = NULL;
        *tail = n;
        tail = &n->next;
    }
    return head;
}

void test(struct node *a)
{
    struct node *b = clone(a);
    for (; a && b; a = a->next, b = b->next)
        assert(a->val == b->val);
    assert(!a && !b);
}
