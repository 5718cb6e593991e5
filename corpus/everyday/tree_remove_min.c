// expect: safe
// Removing the leftmost node lowers the count by one.
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>

struct tree {
    int key;
    struct tree *left, *right;
};

static size_t nodes(struct tree *t)
{
    if (t == NULL)
        return 0;
    return nodes(t->left) + nodes(t->right) + 1;
}

void test(struct tree *root)
{
    if (root == NULL)
        return;
    size_t before = nodes(root);
    struct tree **link = &root;
    while ((*link)->left)
        link = &(*link)->left;
    struct tree *min = *link;
    *link = min->right;
    free(min);
    assert(nodes(root) == before - 1);
}
