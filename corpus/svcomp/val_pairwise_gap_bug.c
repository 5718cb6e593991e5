// expect: unsafe
// flags: --entry main --malloc-never-fails
// Bug: the operands are exchanged.
extern void abort(void);
extern void __assert_fail(const char *, const char *, unsigned int, const char *)
    __attribute__((__nothrow__, __leaf__)) __attribute__((__noreturn__));
void reach_error() { __assert_fail("0", "val_pairwise_gap.c", 3, "reach_error"); }
void __VERIFIER_assert(int cond) {
    if (!(cond)) {
    ERROR: { reach_error(); abort(); }
    }
}
extern unsigned int __VERIFIER_nondet_uint();
#define SIZE 100000

unsigned a[SIZE], b[SIZE], gap[SIZE];

int main() {
    int i;
    for (i = 0; i < SIZE; i++) {
        a[i] = __VERIFIER_nondet_uint();
        b[i] = __VERIFIER_nondet_uint();
    }
    for (i = 0; i < SIZE; i++)
        gap[i] = b[i] - a[i];
    for (i = 0; i < SIZE; i++)
        __VERIFIER_assert(gap[i] + b[i] == a[i]);
    return 0;
}
