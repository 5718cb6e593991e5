// expect: safe
// A queue with a tail pointer survives any pushes and pops.
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>

extern _Bool __VERIFIER_nondet_bool(void);

struct node {
    int val;
    struct node *next;
};

void test(void)
{
    struct node *head = NULL, *tail = NULL;
    while (__VERIFIER_nondet_bool()) {
        if (__VERIFIER_nondet_bool()) {
            struct node *n = calloc(1, sizeof *n);
            if (!n)
                break;
            if (tail)
                tail->next = n;
            else
                head = n;
            tail = n;
        } else if (head) {
            struct node *n = head;
            head = n->next;
            if (!head)
                tail = NULL;
            free(n);
        }
    }
    assert(!tail || !tail->next);
}
