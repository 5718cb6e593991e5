// expect: safe
// flags: --entry main --malloc-never-fails
// Recorded indices are places where two arrays agree.
#include <stdlib.h>
extern void abort(void);
extern void __assert_fail(const char *, const char *, unsigned int, const char *)
    __attribute__((__nothrow__, __leaf__)) __attribute__((__noreturn__));
void reach_error() { __assert_fail("0", "val_matching_indices.c", 3, "reach_error"); }
void __VERIFIER_assert(int cond) {
    if (!(cond)) {
    ERROR: { reach_error(); abort(); }
    }
}
extern int __VERIFIER_nondet_int();

int main() {
    int n = __VERIFIER_nondet_int();
    if (n <= 0)
        return 0;
    int *a = malloc(n * sizeof(int));
    int *b = malloc(n * sizeof(int));
    int *at = malloc(n * sizeof(int));
    int k = 0;
    for (int i = 0; i < n; i++) {
        if (a[i] == b[i]) {
            at[k] = i;
            k++;
        }
    }
    for (int x = 0; x < k; x++) {
        __VERIFIER_assert(at[x] >= x);
        __VERIFIER_assert(a[at[x]] == b[at[x]]);
    }
    return 0;
}
