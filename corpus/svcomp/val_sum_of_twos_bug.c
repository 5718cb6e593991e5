// expect: unsafe
// flags: --entry main --malloc-never-fails
// Bug: the accumulator starts at the first item and adds it again.
#include <stdlib.h>
extern void abort(void);
extern void __assert_fail(const char *, const char *, unsigned int, const char *)
    __attribute__((__nothrow__, __leaf__)) __attribute__((__noreturn__));
void reach_error() { __assert_fail("0", "val_sum_of_twos.c", 3, "reach_error"); }
void __VERIFIER_assert(int cond) {
    if (!(cond)) {
    ERROR: { reach_error(); abort(); }
    }
}
void assume_abort_if_not(int cond) {
    if (!cond) { abort(); }
}
extern int __VERIFIER_nondet_int(void);

int N;

int main() {
    N = __VERIFIER_nondet_int();
    if (N <= 0)
        return 1;
    assume_abort_if_not(N <= 2147483647 / sizeof(int));
    long long sum[1];
    int *a = malloc(sizeof(int) * N);
    for (int i = 0; i < N; i++)
        a[i] = 2;
    sum[0] = a[0];
    for (int i = 0; i < N; i++)
        sum[0] = sum[0] + a[i];
    __VERIFIER_assert(sum[0] == 2LL * N);
    return 1;
}
