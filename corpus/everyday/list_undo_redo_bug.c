// expect: unsafe
// Bug: the redo branch tests the wrong stack.
#include <assert.h>
#include <stddef.h>

extern _Bool __VERIFIER_nondet_bool(void);

struct step {
    int op;
    struct step *below;
};

static size_t height(struct step *s)
{
    size_t h = 0;
    for (; s; s = s->below)
        h++;
    return h;
}

static void transfer(struct step **from, struct step **to)
{
    struct step *s = *from;
    *from = s->below;
    s->below = *to;
    *to = s;
}

void test(struct step *undo)
{
    struct step *redo = NULL;
    size_t total = height(undo);
    while (__VERIFIER_nondet_bool()) {
        if (__VERIFIER_nondet_bool()) {
            if (undo)
                transfer(&undo, &redo);
        } else if (undo) {
            transfer(&redo, &undo);
        }
    }
    assert(height(undo) + height(redo) == total);
}
