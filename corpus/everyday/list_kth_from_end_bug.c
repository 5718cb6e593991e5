// expect: unsafe
// Bug: the lead is not checked while it gets ahead.
#include <assert.h>
#include <stddef.h>

struct node {
    int val;
    struct node *next;
};

static struct node *from_end(struct node *head, unsigned k)
{
    struct node *lead = head;
    while (k > 0) {
        lead = lead->next;
        k--;
    }
    if (!lead)
        return NULL;
    for (; lead->next; lead = lead->next)
        head = head->next;
    return head;
}

void test(struct node *head, unsigned k)
{
    struct node *n = from_end(head, k);
    if (!n)
        return;
    size_t after = 0;
    while ((n = n->next))
        after++;
    assert(after == k);
}
