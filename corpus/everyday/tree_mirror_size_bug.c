// expect: unsafe
// Bug: the swap overwrites the left child before saving it.
#include <assert.h>
#include <stddef.h>

struct tree {
    int key;
    struct tree *left, *right;
};

static size_t size(const struct tree *t)
{
    return t ? 1 + size(t->left) + size(t->right) : 0;
}

static void mirror(struct tree *t)
{
    if (!t)
        return;
    struct tree *old = t->left;
    t->left = t->right;
    t->right = t->left;
    mirror(t->left);
    mirror(t->right);
}

void test(struct tree *root)
{
    size_t n = size(root);
    mirror(root);
    assert(size(root) == n);
}
