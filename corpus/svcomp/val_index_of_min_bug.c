// expect: unsafe
// flags: --entry main --malloc-never-fails
// Bug: items are compared with their neighbour instead of the best so far.
#include <stdlib.h>
extern void abort(void);
extern void __assert_fail(const char *, const char *, unsigned int, const char *)
    __attribute__((__nothrow__, __leaf__)) __attribute__((__noreturn__));
void reach_error() { __assert_fail("0", "val_index_of_min.c", 3, "reach_error"); }
void __VERIFIER_assert(int cond) {
    if (!(cond)) {
    ERROR: { reach_error(); abort(); }
    }
}
void assume_abort_if_not(int cond) {
    if (!cond) { abort(); }
}
extern int __VERIFIER_nondet_int();

int N;

int least(int *a) {
    int best = 0;
    for (int i = 1; i < N; i++)
        if (a[i] < a[i - 1])
            best = i;
    return best;
}

int main() {
    N = __VERIFIER_nondet_int();
    assume_abort_if_not(N > 0 && N <= 2147483647 / sizeof(int));
    int *a = malloc(sizeof(int) * N);
    int k = least(a);
    for (int i = 0; i < N; i++)
        __VERIFIER_assert(a[k] <= a[i]);
    return 0;
}
