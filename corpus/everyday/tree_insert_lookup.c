// expect: safe
// A key inserted into a search tree is found again.
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

struct tree {
    int key;
    struct tree *left, *right;
};

static bool contains(const struct tree *t, int key)
{
    while (t && t->key != key)
        t = key < t->key ? t->left : t->right;
    return t != NULL;
}

void test(struct tree *root, int key)
{
    struct tree **link = &root;
    while (*link && (*link)->key != key)
        link = key < (*link)->key ? &(*link)->left : &(*link)->right;
    if (!*link) {
        *link = calloc(1, sizeof **link);
        if (!*link)
            return;
        (*link)->key = key;
    }
    assert(contains(root, key));
}
