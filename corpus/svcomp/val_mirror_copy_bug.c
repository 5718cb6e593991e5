// expect: unsafe
// flags: --entry main --malloc-never-fails
// Bug: the copy loop misses the last item.
extern void abort(void);
extern void __assert_fail(const char *, const char *, unsigned int, const char *)
    __attribute__((__nothrow__, __leaf__)) __attribute__((__noreturn__));
void reach_error() { __assert_fail("0", "val_mirror_copy.c", 3, "reach_error"); }
void __VERIFIER_assert(int cond) {
    if (!(cond)) {
    ERROR: { reach_error(); abort(); }
    }
}
extern int __VERIFIER_nondet_int();
#define N 100000

int main() {
    int src[N];
    int dst[N];
    int i;
    for (i = 0; i < N; i++) {
        src[i] = __VERIFIER_nondet_int();
        dst[i] = 0;
    }
    for (i = N - 1; i > 0; i--)
        dst[N - 1 - i] = src[i];
    for (i = 0; i < N; i++)
        __VERIFIER_assert(dst[i] == src[N - i - 1]);
    return 0;
}
