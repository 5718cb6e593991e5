// expect: safe
// The ceiling found is never below the key asked for.
#include <assert.h>
#include <stddef.h>

struct tree {
    int key;
    struct tree *left, *right;
};

static struct tree *ceiling(struct tree *t, int key)
{
    struct tree *best = NULL;
    while (t != NULL) {
        if (t->key == key)
            return t;
        if (t->key > key) {
            best = t;
            t = t->left;
        } else {
            t = t->right;
        }
    }
    return best;
}

void test(struct tree *root, int key)
{
    struct tree *c = ceiling(root, key);
    assert(c == NULL || c->key >= key);
}
