// expect: safe
// A deep copy is equal to its original.
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

struct tree {
    int key;
    struct tree *left, *right;
};

static struct tree *copy(const struct tree *t)
{
    if (!t)
        return NULL;
    struct tree *c = malloc(sizeof *c);
    if (!c)
        abort();
    c->key = t->key;
    c->left = copy(t->left);
    c->right = copy(t->right);
    return c;
}

static bool equal(const struct tree *a, const struct tree *b)
{
    if (!a || !b)
        return a == b;
    return a->key == b->key && equal(a->left, b->left) && equal(a->right, b->right);
}

void test(struct tree *root)
{
    assert(equal(root, copy(root)));
}
