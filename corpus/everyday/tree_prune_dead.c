// expect: safe
// Pruning dead subtrees leaves only live nodes.
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

typedef struct Widget {
    bool dead;
    struct Widget *left, *right;
} Widget;

static void dispose(Widget *w) {
    if (w) {
        dispose(w->left);
        dispose(w->right);
        free(w);
    }
}

static Widget *prune(Widget *w) {
    if (!w || w->dead) {
        dispose(w);
        return NULL;
    }
    w->left = prune(w->left);
    w->right = prune(w->right);
    return w;
}

static bool all_live(Widget *w) {
    return !w || (!w->dead && all_live(w->left) && all_live(w->right));
}

void test(Widget *root) {
    assert(all_live(prune(root)));
}
