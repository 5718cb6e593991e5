// expect: safe
// Flattening by rotations leaves no left children.
#include <assert.h>
#include <stddef.h>

struct tree {
    int key;
    struct tree *left, *right;
};

static struct tree *flatten(struct tree *root)
{
    struct tree **link = &root;
    while (*link) {
        struct tree *t = *link, *l = t->left;
        if (l) {
            t->left = l->right;
            l->right = t;
            *link = l;
        } else {
            link = &t->right;
        }
    }
    return root;
}

void test(struct tree *root)
{
    for (struct tree *t = flatten(root); t; t = t->right)
        assert(t->left == NULL);
}
