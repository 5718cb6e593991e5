// expect: unsafe
// Bug: the pair's first node is left out of the chain.
#include <assert.h>

struct node {
    int val;
    struct node *next;
};

static int signature(const struct node *n)
{
    int x = 0;
    for (; n; n = n->next)
        x ^= n->val;
    return x;
}

void test(struct node *head)
{
    int before = signature(head);
    struct node **link = &head;
    while (*link && (*link)->next) {
        struct node *a = *link, *b = a->next;
        a->next = b->next;
        *link = b;
        link = &a->next;
    }
    assert(signature(head) == before);
}
