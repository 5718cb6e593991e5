// expect: safe
// A route stored in a binary trie is found by its bits.
#include <assert.h>
#include <stdbool.h>
#include <stdlib.h>

struct trie {
    int hop;
    struct trie *zero, *one;
};

static struct trie *walk(struct trie *t, unsigned long bits, bool create)
{
    for (; t && bits > 1; bits >>= 1) {
        struct trie **next = bits & 1 ? &t->one : &t->zero;
        if (!*next && create)
            *next = calloc(1, sizeof **next);
        t = *next;
    }
    return t;
}

void test(struct trie *root, unsigned long prefix, int hop)
{
    struct trie *slot = walk(root, prefix, true);
    if (slot) {
        slot->hop = hop;
        assert(walk(root, prefix, false)->hop == hop);
    }
}
