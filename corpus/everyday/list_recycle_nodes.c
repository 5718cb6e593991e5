// expect: safe
// Nodes move between a live list and a spare list and are freed once.
#include <stddef.h>
#include <stdlib.h>

extern _Bool __VERIFIER_nondet_bool(void);

struct node {
    int val;
    struct node *next;
};

static void release(struct node *n) {
    while (n) {
        struct node *next = n->next;
        free(n);
        n = next;
    }
}

void test(struct node *live) {
    struct node *spare = NULL, *n;
    while (__VERIFIER_nondet_bool()) {
        if (live && __VERIFIER_nondet_bool()) {
            n = live;
            live = n->next;
            n->next = spare;
            spare = n;
        } else {
            n = spare ? spare : malloc(sizeof *n);
            if (!n)
                break;
            if (n == spare)
                spare = n->next;
            n->next = live;
            live = n;
        }
    }
    release(live);
    release(spare);
}
