// expect: safe
// flags: --entry main --malloc-never-fails
// In-place reversal agrees with a saved copy.
#include <stdlib.h>
extern void abort(void);
void reach_error() {}
void __VERIFIER_assert(int cond) {
    if (!cond) {
        reach_error();
        abort();
    }
}
extern int __VERIFIER_nondet_int();

int main() {
    int n = __VERIFIER_nondet_int();
    if (n < 1)
        return 0;
    int *a = malloc(n * sizeof(int));
    int *old = malloc(n * sizeof(int));
    for (int i = 0; i < n; i++)
        old[i] = a[i];
    for (int i = 0; i < n / 2; i++) {
        int t = a[i];
        a[i] = a[n - 1 - i];
        a[n - 1 - i] = t;
    }
    for (int i = 0; i < n; i++)
        __VERIFIER_assert(a[i] == old[n - 1 - i]);
    return 0;
}
