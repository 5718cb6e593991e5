// expect: safe
// A cache hit moves to the front and no entry is lost.
#include <assert.h>
#include <stddef.h>

struct entry {
    int key;
    struct entry *next;
};

static size_t count(struct entry *e)
{
    size_t n = 0;
    while (e) {
        n++;
        e = e->next;
    }
    return n;
}

void test(struct entry *cache, int key)
{
    size_t before = count(cache);
    struct entry *prev = NULL, *e = cache;
    while (e && e->key != key) {
        prev = e;
        e = e->next;
    }
    if (e && prev) {
        prev->next = e->next;
        e->next = cache;
        cache = e;
    }
    assert(!e || cache->key == key);
    assert(count(cache) == before);
}
