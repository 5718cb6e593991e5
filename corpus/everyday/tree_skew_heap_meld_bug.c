// expect: unsafe
// Bug: the larger root is kept on top.
#include <assert.h>
#include <limits.h>
#include <stdbool.h>

struct tree {
    int key;
    struct tree *left, *right;
};

static bool is_heap(const struct tree *t, int floor)
{
    return !t || (t->key >= floor && is_heap(t->left, t->key) && is_heap(t->right, t->key));
}

static struct tree *meld(struct tree *a, struct tree *b)
{
    if (!a || !b)
        return a ? a : b;
    if (b->key > a->key) {
        struct tree *t = a;
        a = b;
        b = t;
    }
    struct tree *merged = meld(a->right, b);
    a->right = a->left;
    a->left = merged;
    return a;
}

void test(struct tree *a, struct tree *b)
{
    if (is_heap(a, INT_MIN) && is_heap(b, INT_MIN))
        assert(is_heap(meld(a, b), INT_MIN));
}
