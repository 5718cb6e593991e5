// expect: safe
// flags: --entry main --malloc-never-fails
// Counting positive items and collecting them in an exact block.
#include <stdlib.h>
extern int __VERIFIER_nondet_int();

int main() {
    int n = __VERIFIER_nondet_int();
    if (n < 1)
        return 0;
    int *a = malloc(n * sizeof(int));
    int count = 0;
    for (int i = 0; i < n; i++)
        if (a[i] > 0)
            count++;
    int *b = malloc(count * sizeof(int));
    int *out = b;
    for (int i = 0; i < n; i++)
        if (a[i] > 0)
            *out++ = a[i];
    free(b);
    free(a);
    return 0;
}
