// expect: safe
// flags: --entry main --malloc-never-fails
// Bounded copy that pads the rest of a VLA with zeros.
#include <stdlib.h>
extern int __VERIFIER_nondet_int();
void assume_abort_if_not(int cond) {
    if (!cond) { abort(); }
}

void padded_copy(char *d, const char *s, int n) {
    while (n > 0 && *s) {
        *d++ = *s++;
        n--;
    }
    while (n-- > 0)
        *d++ = 0;
}

int main() {
    int n = __VERIFIER_nondet_int();
    int m = __VERIFIER_nondet_int();
    assume_abort_if_not(n > 0 && m > 0);
    char src[m];
    char dst[n];
    src[m - 1] = 0;
    padded_copy(dst, src, n);
    return 0;
}
