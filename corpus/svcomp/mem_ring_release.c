// expect: safe
// flags: --entry main --malloc-never-fails
// A circular list grows at its anchor and is released.
#include <stdlib.h>
extern int __VERIFIER_nondet_int();

struct ring {
    int id;
    struct ring *next;
};

struct ring *create() {
    struct ring *anchor = malloc(sizeof(struct ring));
    anchor->next = anchor;
    while (__VERIFIER_nondet_int()) {
        struct ring *r = malloc(sizeof(struct ring));
        r->id = __VERIFIER_nondet_int();
        r->next = anchor->next;
        anchor->next = r;
    }
    return anchor;
}

int main() {
    struct ring *anchor = create();
    struct ring *p = anchor->next;
    while (p != anchor) {
        struct ring *q = p->next;
        free(p);
        p = q;
    }
    free(anchor);
    return 0;
}
