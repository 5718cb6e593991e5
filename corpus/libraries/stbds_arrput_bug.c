// expect: unsafe
// flags: -I$LIBRARIES/stb -I.fetched/stb --malloc-never-fails
// The caller keeps a pointer into a stretchy array across arrput, which may move it.
#define STB_DS_IMPLEMENTATION
#include <stb_ds.h>

struct ints { int *p; size_t n_p; };

void test(struct ints values) {
    int *array = NULL;
    arrput(array, 0);
    int *first = &array[0];
    for (size_t i = 0; i < values.n_p; i++)
        arrput(array, values.p[i]);
    __VERIFIER_assert(*first == 0);
    arrfree(array);
}
