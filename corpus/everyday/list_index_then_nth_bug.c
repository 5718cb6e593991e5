// expect: unsafe
// Bug: positions are counted from one.
#include <assert.h>

struct node {
    int val;
    struct node *next;
};

static long index_of(const struct node *n, int val)
{
    for (long i = 1; n; n = n->next, i++)
        if (n->val == val)
            return i;
    return -1;
}

static const struct node *nth(const struct node *n, long i)
{
    while (i-- > 0)
        n = n->next;
    return n;
}

void test(struct node *head, int val)
{
    long i = index_of(head, val);
    if (i >= 0)
        assert(nth(head, i)->val == val);
}
