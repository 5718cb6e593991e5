// expect: safe
// flags: --entry main --malloc-never-fails
// Items are distributed to two arrays by sign.
extern void abort(void);
extern void __assert_fail(const char *, const char *, unsigned int, const char *)
    __attribute__((__nothrow__, __leaf__)) __attribute__((__noreturn__));
void reach_error() { __assert_fail("0", "val_split_signs.c", 3, "reach_error"); }
void __VERIFIER_assert(int cond) {
    if (!(cond)) {
    ERROR: { reach_error(); abort(); }
    }
}
extern int __VERIFIER_nondet_int();
#define N 100000

int main() {
    int in[N], plus[N], minus[N];
    int p = 0, m = 0;
    for (int i = 0; i < N; i++)
        in[i] = __VERIFIER_nondet_int();
    for (int i = 0; i < N; i++) {
        if (in[i] >= 0)
            plus[p++] = in[i];
        else
            minus[m++] = in[i];
    }
    for (int i = 0; i < p; i++)
        __VERIFIER_assert(plus[i] >= 0);
    for (int i = 0; i < m; i++)
        __VERIFIER_assert(minus[i] < 0);
    __VERIFIER_assert(p + m == N);
    return 0;
}
