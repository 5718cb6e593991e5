// expect: safe
// flags: --entry main --malloc-never-fails
// The maximum bounds every item.
extern void abort(void);
extern void __assert_fail(const char *, const char *, unsigned int, const char *)
    __attribute__((__nothrow__, __leaf__)) __attribute__((__noreturn__));
void reach_error() { __assert_fail("0", "val_largest.c", 3, "reach_error"); }
void __VERIFIER_assert(int cond) {
    if (!(cond)) {
    ERROR: { reach_error(); abort(); }
    }
}
void assume_abort_if_not(int cond) {
    if (!cond) { abort(); }
}
extern int __VERIFIER_nondet_int(void);

int main() {
    int n = __VERIFIER_nondet_int();
    assume_abort_if_not(n > 0);
    int a[n];
    for (int i = 0; i < n; i++)
        a[i] = __VERIFIER_nondet_int();
    int top = a[0];
    for (int i = 1; i < n; i++)
        if (a[i] > top)
            top = a[i];
    for (int i = 0; i < n; i++)
        __VERIFIER_assert(a[i] <= top);
    return 0;
}
