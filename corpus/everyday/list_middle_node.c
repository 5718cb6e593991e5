// expect: safe
// Slow and fast pointers find the node at half the length.
#include <assert.h>
#include <stddef.h>

struct node {
    int val;
    struct node *next;
};

static struct node *middle(struct node *head)
{
    struct node *slow = head, *fast = head;
    while (fast && fast->next) {
        slow = slow->next;
        fast = fast->next->next;
    }
    return slow;
}

void test(struct node *head)
{
    size_t n = 0;
    for (struct node *p = head; p; p = p->next)
        n++;
    struct node *p = head;
    for (size_t i = 0; i < n / 2; i++)
        p = p->next;
    assert(p == middle(head));
}
