// expect: safe
// A preorder walk gives up before its fixed stack overflows.
#include <assert.h>
#include <stddef.h>

struct tree {
    int key;
    struct tree *left, *right;
};

#define STACK 3

static int find(struct tree *root, int key)
{
    struct tree *stack[STACK];
    int sp = 0;
    if (root)
        stack[sp++] = root;
    while (sp > 0) {
        struct tree *t = stack[--sp];
        if (t->key == key)
            return 1;
        if (sp + 2 > STACK)
            return -1;
        if (t->right)
            stack[sp++] = t->right;
        if (t->left)
            stack[sp++] = t->left;
    }
    return 0;
}

void test(struct tree *root, int key)
{
    if (find(root, key) != 0)
        assert(root != NULL);
}
