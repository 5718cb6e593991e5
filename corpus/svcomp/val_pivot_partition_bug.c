// expect: unsafe
// flags: --entry main --malloc-never-fails
// Bug: the swap loses the displaced item.
#include <stdlib.h>
extern void abort(void);
extern void __assert_fail(const char *, const char *, unsigned int, const char *)
    __attribute__((__nothrow__, __leaf__)) __attribute__((__noreturn__));
void reach_error() { __assert_fail("0", "val_pivot_partition.c", 3, "reach_error"); }
void __VERIFIER_assert(int cond) {
    if (!(cond)) {
    ERROR: { reach_error(); abort(); }
    }
}
void assume_abort_if_not(int cond) {
    if (!cond) { abort(); }
}
extern int __VERIFIER_nondet_int(void);

int main() {
    int n = __VERIFIER_nondet_int();
    assume_abort_if_not(n > 0);
    int *a = malloc(n * sizeof(int));
    int pivot = __VERIFIER_nondet_int();
    int cut = 0;
    for (int i = 0; i < n; i++) {
        if (a[i] < pivot) {
            int t = a[cut];
            a[cut] = a[i];
            cut++;
        }
    }
    for (int i = 0; i < n; i++)
        __VERIFIER_assert(i < cut ? a[i] < pivot : a[i] >= pivot);
    return 0;
}
