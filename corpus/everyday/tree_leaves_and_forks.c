// expect: safe
// A non-empty binary tree has one more leaf than forks.
#include <assert.h>
#include <stddef.h>

struct tree {
    int key;
    struct tree *left, *right;
};

struct stats {
    size_t leaves, forks;
};

static void survey(const struct tree *t, struct stats *s) {
    if (t == NULL)
        return;
    if (!t->left && !t->right)
        s->leaves++;
    else if (t->left && t->right)
        s->forks++;
    survey(t->left, s);
    survey(t->right, s);
}

void test(struct tree *root) {
    struct stats s = { 0, 0 };
    survey(root, &s);
    assert(root == NULL || s.leaves == s.forks + 1);
}
