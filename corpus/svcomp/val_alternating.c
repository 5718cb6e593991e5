// expect: safe
// flags: --entry main --malloc-never-fails
// Even and odd positions are filled by separate loops.
#include <alloca.h>
extern void abort(void);
void reach_error() {}
void __VERIFIER_assert(int cond) {
    if (!cond) {
        reach_error();
        abort();
    }
}
void assume_abort_if_not(int cond) {
    if (!cond) { abort(); }
}
extern int __VERIFIER_nondet_int();

int main() {
    int n = __VERIFIER_nondet_int();
    assume_abort_if_not(0 < n && n < 100000);
    int *a = alloca(n * sizeof(int));
    for (int i = 0; i < n; i += 2)
        a[i] = 0;
    for (int i = 1; i < n; i += 2)
        a[i] = 1;
    for (int i = 0; i < n; i++)
        __VERIFIER_assert(a[i] == i % 2);
    return 0;
}
