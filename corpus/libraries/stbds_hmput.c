// expect: safe
// flags: -I$LIBRARIES/stb -I.fetched/stb --malloc-never-fails
// After hmput of any keys, hmgeti finds the last.
#define STB_DS_IMPLEMENTATION
#include <stb_ds.h>

struct ints { int *p; size_t n_p; };

struct entry { int key, value; };

void test(struct ints keys) {
    struct entry *map = NULL;
    __VERIFIER_assume(keys.n_p > 0);
    for (size_t i = 0; i < keys.n_p; i++)
        hmput(map, keys.p[i], 1);
    ptrdiff_t at = hmgeti(map, keys.p[keys.n_p - 1]);
    __VERIFIER_assert(0 <= at && at < hmlen(map));
    hmfree(map);
}
