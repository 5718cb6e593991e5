// expect: unsafe
// flags: --entry main --malloc-never-fails
// Bug: a step of minus one is let through.
extern void abort(void);
extern void __assert_fail(const char *, const char *, unsigned int, const char *)
    __attribute__((__nothrow__, __leaf__)) __attribute__((__noreturn__));
void reach_error() { __assert_fail("0", "val_rising_fill.c", 3, "reach_error"); }
void __VERIFIER_assert(int cond) {
    if (!(cond)) {
    ERROR: { reach_error(); abort(); }
    }
}
extern int __VERIFIER_nondet_int();

int main() {
    int n = __VERIFIER_nondet_int();
    if (n < 2)
        return 0;
    long a[n];
    a[0] = 0;
    for (int i = 1; i < n; i++) {
        int step = __VERIFIER_nondet_int();
        if (step < -1)
            step = 0;
        a[i] = a[i - 1] + step;
    }
    for (int x = 0; x < n; x++)
        for (int y = x + 1; y < n; y++)
            __VERIFIER_assert(a[x] <= a[y]);
    return 0;
}
