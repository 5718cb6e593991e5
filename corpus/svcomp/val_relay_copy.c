// expect: safe
// flags: --entry main --malloc-never-fails
// Contents survive a chain of three copies.
extern void abort(void);
extern void __assert_fail(const char *, const char *, unsigned int, const char *)
    __attribute__((__nothrow__, __leaf__)) __attribute__((__noreturn__));
void reach_error() { __assert_fail("0", "val_relay_copy.c", 3, "reach_error"); }
void __VERIFIER_assert(int cond) {
    if (!(cond)) {
    ERROR: { reach_error(); abort(); }
    }
}
extern int __VERIFIER_nondet_int();
#define N 100000

int main() {
    int a[N], b[N], c[N], d[N], spare[N];
    int i;
    for (i = 0; i < N; i++) {
        a[i] = __VERIFIER_nondet_int();
        spare[i] = 0;
    }
    for (i = 0; i < N; i++)
        b[i] = a[i];
    for (i = 0; i < N; i++)
        c[i] = b[i];
    for (i = 0; i < N; i++)
        d[i] = c[i];
    for (i = 0; i < N; i++)
        __VERIFIER_assert(d[i] == a[i]);
    return 0;
}
