// expect: unsafe
// Bug: the lookup does not wrap at the end of the table.
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>

struct table {
    unsigned *keys;
    size_t n_keys;
};

static bool put(struct table *t, unsigned key)
{
    size_t i = key % t->n_keys;
    for (size_t tries = 0; tries < t->n_keys; tries++) {
        if (t->keys[i] == 0 || t->keys[i] == key) {
            t->keys[i] = key;
            return true;
        }
        if (++i == t->n_keys)
            i = 0;
    }
    return false;
}

static bool has(const struct table *t, unsigned key)
{
    size_t i = key % t->n_keys;
    for (size_t tries = 0; tries < t->n_keys && t->keys[i]; tries++) {
        if (t->keys[i] == key)
            return true;
        ++i;
    }
    return false;
}

void test(struct table *t, unsigned key)
{
    if (t && t->n_keys && key && put(t, key))
        assert(has(t, key));
}
