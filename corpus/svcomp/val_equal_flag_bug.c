// expect: unsafe
// flags: --entry main --malloc-never-fails
// Bug: the flag only remembers the last pair.
extern void abort(void);
void reach_error() {}
void __VERIFIER_assert(int cond) {
    if (!cond) {
        reach_error();
        abort();
    }
}
void assume_abort_if_not(int cond) {
    if (!cond) { abort(); }
}
extern int __VERIFIER_nondet_int();

int main() {
    int n = __VERIFIER_nondet_int();
    assume_abort_if_not(n > 0);
    int a[n], b[n];
    for (int i = 0; i < n; i++) {
        a[i] = __VERIFIER_nondet_int();
        b[i] = __VERIFIER_nondet_int();
    }
    int same = 1;
    for (int i = 0; i < n; i++)
        same = a[i] == b[i];
    if (same)
        for (int i = 0; i < n; i++)
            __VERIFIER_assert(a[i] == b[i]);
    return 0;
}
