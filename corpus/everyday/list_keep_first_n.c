// expect: safe
// A history is cut to at most a given number of entries.
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>

struct node {
    int val;
    struct node *next;
};

static void keep(struct node **link, unsigned limit)
{
    while (*link && limit > 0) {
        link = &(*link)->next;
        limit--;
    }
    struct node *rest = *link;
    *link = NULL;
    while (rest) {
        struct node *dead = rest;
        rest = rest->next;
        free(dead);
    }
}

void test(struct node *history, unsigned limit)
{
    keep(&history, limit);
    size_t n = 0;
    for (struct node *p = history; p; p = p->next)
        n++;
    assert(n <= limit);
}
