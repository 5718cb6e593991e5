// expect: safe
// An in-order dump fills an array sized by counting.
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>

struct tree {
    int key;
    struct tree *left, *right;
};

static size_t count(const struct tree *t)
{
    return t ? count(t->left) + 1 + count(t->right) : 0;
}

static int *dump(const struct tree *t, int *out)
{
    if (!t)
        return out;
    out = dump(t->left, out);
    *out++ = t->key;
    return dump(t->right, out);
}

void test(struct tree *root)
{
    size_t n = count(root);
    int *keys = calloc(n, sizeof *keys);
    if (!keys)
        return;
    assert(dump(root, keys) == keys + n);
    free(keys);
}
