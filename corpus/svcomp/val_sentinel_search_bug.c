// expect: unsafe
// flags: --entry main --malloc-never-fails
// Bug: the marker is planted before the array is filled.
extern void abort(void);
extern void __assert_fail(const char *, const char *, unsigned int, const char *)
    __attribute__((__nothrow__, __leaf__)) __attribute__((__noreturn__));
void reach_error() { __assert_fail("0", "val_sentinel_search.c", 3, "reach_error"); }
void __VERIFIER_assert(int cond) {
    if (!(cond)) {
    ERROR: { reach_error(); abort(); }
    }
}
void assume_abort_if_not(int cond) {
    if (!cond) { abort(); }
}
extern int __VERIFIER_nondet_int();
#define N 100000

int a[N];

void fill() {
    for (int i = 0; i < N; i++)
        a[i] = __VERIFIER_nondet_int();
}

int main() {
    int pos = __VERIFIER_nondet_int();
    int marker = __VERIFIER_nondet_int();
    assume_abort_if_not(0 <= pos && pos < N);
    a[pos] = marker;
    fill();
    int i = 0;
    while (a[i] != marker)
        i++;
    __VERIFIER_assert(i <= pos);
    return 0;
}
