// expect: safe
// flags: --entry main --malloc-never-fails
// Building a list of any length and releasing it.
#include <stdlib.h>
extern int __VERIFIER_nondet_int(void);

typedef struct cell {
    struct cell *next;
    int *payload;
} Cell;

int main() {
    Cell *head = NULL;
    while (__VERIFIER_nondet_int()) {
        Cell *c = malloc(sizeof(Cell));
        c->payload = __VERIFIER_nondet_int() ? malloc(sizeof(int)) : NULL;
        c->next = head;
        head = c;
    }
    while (head != NULL) {
        Cell *rest = head->next;
        free(head->payload);
        free(head);
        head = rest;
    }
    return 0;
}
