// expect: unsafe
// flags: --entry main --malloc-never-fails
// Bug: the first node is not counted.
#include <stdlib.h>
extern int __VERIFIER_nondet_int(void);

struct node {
    int data;
    struct node *next;
};

int main() {
    struct node *head = calloc(1, sizeof(struct node));
    int count = 0;
    while (__VERIFIER_nondet_int() && count < 1000000) {
        struct node *n = malloc(sizeof(struct node));
        n->data = __VERIFIER_nondet_int();
        n->next = head;
        head = n;
        count++;
    }
    int *flat = malloc(count * sizeof(int));
    int i = 0;
    while (head) {
        struct node *n = head;
        flat[i++] = n->data;
        head = n->next;
        free(n);
    }
    free(flat);
    return 0;
}
