// expect: unsafe
// Bug: the comparison is inverted.
#include <assert.h>
#include <limits.h>
#include <stdbool.h>

struct node {
    int val;
    struct node *next;
};

static bool in_order(const struct node *n)
{
    int last = INT_MIN;
    for (; n; n = n->next) {
        if (n->val < last)
            return false;
        last = n->val;
    }
    return true;
}

static struct node *merge(struct node *a, struct node *b)
{
    struct node dummy, *tail = &dummy;
    while (a && b) {
        struct node **from = a->val > b->val ? &a : &b;
        tail = tail->next = *from;
        *from = tail->next;
    }
    tail->next = a ? a : b;
    return dummy.next;
}

void test(struct node *a, struct node *b)
{
    if (in_order(a) && in_order(b))
        assert(in_order(merge(a, b)));
}
