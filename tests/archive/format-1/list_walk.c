// A proof for every length, by a scapegoat that lacks one node or by a loop summary.
struct node { struct node *next; int mark; };

void test(struct node *list) {
    unsigned count = 0;
    for (struct node *n = list; n; n = n->next, count++)
        n->mark = 1;
    while (list) {
        struct node *next = list->next;
        __VERIFIER_assert(list->mark == 1);
        free(list);
        list = next;
        count--;
    }
    __VERIFIER_assert(count == 0);
}
