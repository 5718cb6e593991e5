// expect: safe
// In a valid search tree the leftmost key is at most the rightmost.
#include <assert.h>
#include <limits.h>
#include <stdbool.h>

struct tree {
    int key;
    struct tree *left, *right;
};

static bool valid(const struct tree *t, long lo, long hi)
{
    if (!t)
        return true;
    if (t->key < lo || t->key > hi)
        return false;
    return valid(t->left, lo, t->key - 1L) && valid(t->right, t->key + 1L, hi);
}

void test(struct tree *root)
{
    if (!root || !valid(root, INT_MIN, INT_MAX))
        return;
    const struct tree *min = root, *max = root;
    while (min->left)
        min = min->left;
    while (max->right)
        max = max->right;
    assert(min->key <= max->key);
}
