// expect: safe
// flags: -I$LIBRARIES/stb -I.fetched/stb --malloc-never-fails
// After arrput of each value, the stretchy array has that many and ends with the last.
#define STB_DS_IMPLEMENTATION
#include <stb_ds.h>

struct ints { int *p; size_t n_p; };

void test(struct ints values) {
    int *array = NULL;
    for (size_t i = 0; i < values.n_p; i++)
        arrput(array, values.p[i]);
    __VERIFIER_assert(arrlenu(array) == values.n_p);
    if (values.n_p > 0)
        __VERIFIER_assert(arrlast(array) == values.p[values.n_p - 1]);
    arrfree(array);
}
