// expect: safe
// A list built from the back of an array has its order.
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>

struct node {
    int val;
    struct node *next;
};

typedef struct {
    int *items;
    int n_items;
} IntArray;

void test(IntArray *a) {
    if (!a)
        return;
    struct node *head = NULL;
    for (int i = a->n_items - 1; i >= 0; i--) {
        struct node *n = malloc(sizeof(struct node));
        if (n == NULL)
            abort();
        *n = (struct node){ a->items[i], head };
        head = n;
    }
    for (int i = 0; i < a->n_items; i++) {
        assert(head->val == a->items[i]);
        head = head->next;
    }
    assert(head == NULL);
}
