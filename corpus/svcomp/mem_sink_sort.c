// expect: safe
// flags: --entry main --malloc-never-fails
// Insertion sort of an uninitialised alloca array stays in bounds.
#include <alloca.h>
extern int __VERIFIER_nondet_int(void);

void sort(int a[], int n) {
    for (int i = 1; i < n; i++) {
        int v = a[i];
        int j = i - 1;
        while (j >= 0 && a[j] > v) {
            a[j + 1] = a[j];
            j--;
        }
        a[j + 1] = v;
    }
}

int main() {
    int n = __VERIFIER_nondet_int();
    if (n < 1 || n >= 2147483647 / sizeof(int))
        n = 1;
    int *a = (int *)alloca(n * sizeof(int));
    sort(a, n);
    return 0;
}
