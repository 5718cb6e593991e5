// expect: safe
// No entry has a permission that its directory lacks after masking.
#include <assert.h>

struct entry {
    unsigned mode;
    struct entry *child, *sibling;
};

static void restrict_to(struct entry *e, unsigned mask)
{
    for (; e; e = e->sibling) {
        e->mode &= mask;
        restrict_to(e->child, e->mode);
    }
}

static void check(const struct entry *dir)
{
    for (const struct entry *e = dir->child; e; e = e->sibling) {
        assert((e->mode & ~dir->mode) == 0);
        check(e);
    }
}

void test(struct entry *root, unsigned mask)
{
    if (!root)
        return;
    restrict_to(root, mask);
    check(root);
}
