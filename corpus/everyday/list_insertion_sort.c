// expect: safe
// Insertion sort yields an ordered list.
#include <assert.h>
#include <stddef.h>

struct node {
    int val;
    struct node *next;
};

static struct node *sort(struct node *in)
{
    struct node *out = NULL;
    while (in) {
        struct node *n = in, **at = &out;
        in = in->next;
        while (*at && (*at)->val < n->val)
            at = &(*at)->next;
        n->next = *at;
        *at = n;
    }
    return out;
}

void test(struct node *head)
{
    for (struct node *p = sort(head); p && p->next; p = p->next)
        assert(p->val <= p->next->val);
}
