// expect: safe
// flags: --entry main --malloc-never-fails
// The second of two fills decides every item.
extern void abort(void);
extern void __assert_fail(const char *, const char *, unsigned int, const char *)
    __attribute__((__nothrow__, __leaf__)) __attribute__((__noreturn__));
void reach_error() { __assert_fail("0", "val_fill_twice.c", 3, "reach_error"); }
void __VERIFIER_assert(int cond) {
    if (!(cond)) {
    ERROR: { reach_error(); abort(); }
    }
}
#define N 100000

int main() {
    int a[N];
    int i = 0;
    while (i < N) {
        a[i] = 7;
        i = i + 1;
    }
    i = 0;
    while (i < N) {
        a[i] = -3;
        i = i + 1;
    }
    for (int x = 0; x < N; x++) {
        __VERIFIER_assert(a[x] == -3);
    }
    return 0;
}
