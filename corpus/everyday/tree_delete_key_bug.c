// expect: unsafe
// Bug: the matched node is freed instead of its successor.
#include <stdlib.h>

struct tree {
    int key;
    struct tree *left, *right;
};

static void erase(struct tree **link, int key)
{
    while (*link && (*link)->key != key)
        link = key < (*link)->key ? &(*link)->left : &(*link)->right;
    struct tree *t = *link;
    if (!t)
        return;
    if (t->left && t->right) {
        link = &t->right;
        while ((*link)->left)
            link = &(*link)->left;
        t->key = (*link)->key;
    }
    *link = t->left ? t->left : t->right;
    free(t);
}

static void destroy(struct tree *t)
{
    if (!t)
        return;
    destroy(t->left);
    destroy(t->right);
    free(t);
}

void test(struct tree *root, int key)
{
    erase(&root, key);
    destroy(root);
}
