// expect: safe
// flags: --entry main --malloc-never-fails
// Reversing an alloca string with two pointers.
#include <alloca.h>
extern int __VERIFIER_nondet_int(void);

void flip(char *lo) {
    char *hi = lo;
    if (!*hi)
        return;
    while (hi[1])
        hi++;
    while (lo < hi) {
        char t = *lo;
        *lo++ = *hi;
        *hi-- = t;
    }
}

int main() {
    int n = __VERIFIER_nondet_int();
    if (n < 1)
        n = 1;
    char *s = alloca(n);
    s[n - 1] = '\0';
    flip(s);
    return 0;
}
