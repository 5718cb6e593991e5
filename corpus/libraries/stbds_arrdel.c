// expect: safe
// flags: -I$LIBRARIES/stb -I.fetched/stb --malloc-never-fails
// arrdel at any valid index shortens a stretchy array by one.
#define STB_DS_IMPLEMENTATION
#include <stb_ds.h>

struct ints { int *p; size_t n_p; };

void test(struct ints values, size_t at) {
    int *array = NULL;
    __VERIFIER_assume(at < values.n_p);
    arrsetlen(array, values.n_p);
    memcpy(array, values.p, values.n_p * sizeof *array);
    arrdel(array, at);
    __VERIFIER_assert(arrlenu(array) == values.n_p - 1);
    arrfree(array);
}
