// expect: unsafe
// Bug: right children get their grandparent.
#include <assert.h>
#include <stddef.h>

extern _Bool __VERIFIER_nondet_bool(void);

struct dir {
    struct dir *left, *right, *parent;
};

static void adopt(struct dir *d, struct dir *parent) {
    if (!d)
        return;
    d->parent = parent;
    adopt(d->left, d);
    adopt(d->right, parent);
}

void test(struct dir *root) {
    if (!root)
        return;
    adopt(root, NULL);
    struct dir *d = root;
    for (;;) {
        struct dir *child = __VERIFIER_nondet_bool() ? d->left : d->right;
        if (!child)
            break;
        d = child;
    }
    while (d->parent)
        d = d->parent;
    assert(d == root);
}
