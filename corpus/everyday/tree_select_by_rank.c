// expect: safe
// With subtree sizes in place every rank below the size is found.
#include <assert.h>
#include <stddef.h>

struct ranked {
    size_t size;
    struct ranked *left, *right;
};

static size_t resize(struct ranked *t) {
    if (!t)
        return 0;
    size_t l = resize(t->left);
    size_t r = resize(t->right);
    return t->size = l + r + 1;
}

void test(struct ranked *t, size_t rank) {
    if (rank >= resize(t))
        return;
    for (;;) {
        size_t before = t->left ? t->left->size : 0;
        if (rank == before)
            break;
        if (rank < before) {
            t = t->left;
        } else {
            rank -= before + 1;
            t = t->right;
        }
    }
    assert(t->size > rank);
}
