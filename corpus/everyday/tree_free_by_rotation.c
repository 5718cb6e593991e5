// expect: safe
// A tree is freed without recursion by rotating left children up.
#include <stdlib.h>

struct tree {
    int key;
    struct tree *left, *right;
};

static void destroy(struct tree *t)
{
    while (t) {
        struct tree *next;
        if (t->left) {
            next = t->left;
            t->left = next->right;
            next->right = t;
        } else {
            next = t->right;
            free(t);
        }
        t = next;
    }
}

void test(struct tree *root)
{
    destroy(root);
}
