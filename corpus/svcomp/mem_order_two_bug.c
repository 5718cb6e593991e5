// expect: unsafe
// flags: --entry main --malloc-never-fails
// Bug: the loop does not stop at a common terminator.
#include <alloca.h>
extern int __VERIFIER_nondet_int();

int order(const char *l, const char *r) {
    for (; *l == *r; l++, r++) {
    }
    return *(const unsigned char *)l - *(const unsigned char *)r;
}

int main() {
    int n1 = __VERIFIER_nondet_int();
    int n2 = __VERIFIER_nondet_int();
    if (n1 < 1) n1 = 1;
    if (n2 < 1) n2 = 1;
    char *s1 = (char *)alloca(n1);
    char *s2 = (char *)alloca(n2);
    s1[n1 - 1] = '\0';
    s2[n2 - 1] = '\0';
    return order(s1, s2);
}
