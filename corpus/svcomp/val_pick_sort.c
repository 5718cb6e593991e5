// expect: safe
// flags: --entry main --malloc-never-fails
// Selection sort leaves neighbours in order.
#include <stdlib.h>
extern void abort(void);
extern void __assert_fail(const char *, const char *, unsigned int, const char *)
    __attribute__((__nothrow__, __leaf__)) __attribute__((__noreturn__));
void reach_error() { __assert_fail("0", "val_pick_sort.c", 3, "reach_error"); }
void __VERIFIER_assert(int cond) {
    if (!(cond)) {
    ERROR: { reach_error(); abort(); }
    }
}
extern int __VERIFIER_nondet_int();

int main() {
    int n = __VERIFIER_nondet_int();
    if (n < 1)
        return 0;
    int *a = malloc(n * sizeof(int));
    for (int i = 0; i < n; i++) {
        int low = i;
        for (int j = i + 1; j < n; j++)
            if (a[j] < a[low])
                low = j;
        int t = a[i];
        a[i] = a[low];
        a[low] = t;
    }
    for (int i = 1; i < n; i++)
        __VERIFIER_assert(a[i - 1] <= a[i]);
    return 0;
}
