// expect: unsafe
// Bug: every entry is chained onto bucket zero.
#include <assert.h>
#include <stddef.h>

struct item {
    unsigned key;
    struct item *next;
};

#define NBUCKETS 4

void test(struct item *pending)
{
    struct item *bucket[NBUCKETS] = { NULL };
    while (pending) {
        struct item *it = pending;
        pending = it->next;
        it->next = bucket[0];
        bucket[it->key % NBUCKETS] = it;
    }
    for (unsigned b = 0; b < NBUCKETS; b++)
        for (struct item *it = bucket[b]; it; it = it->next)
            assert(it->key % NBUCKETS == b);
}
