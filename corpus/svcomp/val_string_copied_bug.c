// expect: unsafe
// flags: --entry main --malloc-never-fails
// Bug: the terminator is not copied.
#include <stdlib.h>
extern void abort(void);
extern void __assert_fail(const char *, const char *, unsigned int, const char *)
    __attribute__((__nothrow__, __leaf__)) __attribute__((__noreturn__));
void reach_error() { __assert_fail("0", "val_string_copied.c", 3, "reach_error"); }
void __VERIFIER_assert(int cond) {
    if (!(cond)) {
    ERROR: { reach_error(); abort(); }
    }
}
extern int __VERIFIER_nondet_int(void);

int main() {
    int n = __VERIFIER_nondet_int();
    if (n < 1)
        n = 1;
    char *src = malloc(n);
    char *dst = malloc(n);
    src[n - 1] = '\0';
    int len = 0;
    while (src[len] != '\0') {
        dst[len] = src[len];
        len++;
    }
    for (int i = 0; i <= len; i++)
        __VERIFIER_assert(dst[i] == src[i]);
    return 0;
}
