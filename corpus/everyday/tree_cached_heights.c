// expect: safe
// Refreshed heights bound the length of any descent.
#include <assert.h>

extern _Bool __VERIFIER_nondet_bool(void);

struct avl {
    long height;
    struct avl *child[2];
};

static long refresh(struct avl *t)
{
    if (!t)
        return 0;
    long l = refresh(t->child[0]);
    long r = refresh(t->child[1]);
    t->height = 1 + (l > r ? l : r);
    return t->height;
}

void test(struct avl *root)
{
    long height = refresh(root), steps = 0;
    for (struct avl *t = root; t; t = t->child[__VERIFIER_nondet_bool()])
        steps++;
    assert(steps <= height);
}
