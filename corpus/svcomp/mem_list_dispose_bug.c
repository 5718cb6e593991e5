// expect: unsafe
// flags: --entry main --malloc-never-fails
// Bug: the link is read after the node is freed.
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
        head = head->next;
    }
    return 0;
}
