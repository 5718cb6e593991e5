// expect: unsafe
// flags: --entry main --malloc-never-fails
// Bug: the half size is rounded down.
#include <stdlib.h>
extern int __VERIFIER_nondet_int();
void assume_abort_if_not(int cond) {
    if (!cond) { abort(); }
}

int N;

int main() {
    N = __VERIFIER_nondet_int();
    assume_abort_if_not(N > 1 && N < 1000000000);
    int *a = malloc(sizeof(int) * N);
    int *b = malloc(sizeof(int) * (N / 2));
    int i, k = 0;
    for (i = 0; i < N; i += 2) {
        b[k] = a[i];
        k++;
    }
    free(a);
    free(b);
    return 0;
}
