// expect: unsafe
// Bug: the right link is read after the free.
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
            free(t);
            next = t->right;
        }
        t = next;
    }
}

void test(struct tree *root)
{
    destroy(root);
}
