// expect: safe
// flags: --entry main --malloc-never-fails
// Every item is an affine function of its index.
extern void abort(void);
extern void __assert_fail(const char *, const char *, unsigned int, const char *)
    __attribute__((__nothrow__, __leaf__)) __attribute__((__noreturn__));
void reach_error() { __assert_fail("0", "val_affine_init.c", 3, "reach_error"); }
void __VERIFIER_assert(int cond) {
    if (!(cond)) {
    ERROR: { reach_error(); abort(); }
    }
}
void assume_abort_if_not(int cond) {
    if (!cond) { abort(); }
}
extern int __VERIFIER_nondet_int();

int main() {
    int n = __VERIFIER_nondet_int();
    int base = __VERIFIER_nondet_int();
    assume_abort_if_not(n > 0 && n < 1000000);
    assume_abort_if_not(base > -1000 && base < 1000);
    int a[n];
    int v = base;
    for (int i = 0; i < n; i++) {
        a[i] = v;
        v += 3;
    }
    for (int i = 0; i < n; i++)
        __VERIFIER_assert(a[i] == base + 3 * i);
    return 0;
}
