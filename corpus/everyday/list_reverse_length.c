// expect: safe
// Reversal keeps the number of nodes.
#include <assert.h>
#include <stddef.h>

struct node {
    int val;
    struct node *next;
};

static size_t length(const struct node *n)
{
    size_t len = 0;
    for (; n; n = n->next)
        len++;
    return len;
}

static struct node *reverse(struct node *n)
{
    struct node *done = NULL;
    while (n) {
        struct node *rest = n->next;
        n->next = done;
        done = n;
        n = rest;
    }
    return done;
}

void test(struct node *head)
{
    size_t before = length(head);
    assert(length(reverse(head)) == before);
}
