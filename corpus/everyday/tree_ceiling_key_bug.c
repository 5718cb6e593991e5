// expect: unsafe
// Bug: the candidate is recorded on the wrong branch.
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
            t = t->left;
        } else {
            best = t;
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
