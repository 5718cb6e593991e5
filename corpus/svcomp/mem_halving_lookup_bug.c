// expect: unsafe
// flags: --entry main --malloc-never-fails
// Bug: the inclusive upper bound starts at the length.
#include <stdlib.h>
extern int __VERIFIER_nondet_int(void);

int lookup(int *a, int n, int key) {
    int lo = 0, hi = n;
    while (lo <= hi) {
        int mid = lo + (hi - lo) / 2;
        if (a[mid] == key)
            return mid;
        if (a[mid] < key)
            lo = mid + 1;
        else
            hi = mid - 1;
    }
    return -1;
}

int main() {
    int n = __VERIFIER_nondet_int();
    if (n <= 0)
        return 0;
    int *a = malloc(n * sizeof(int));
    int at = lookup(a, n, __VERIFIER_nondet_int());
    if (at >= 0)
        a[at] = 0;
    free(a);
    return 0;
}
