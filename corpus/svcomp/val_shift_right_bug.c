// expect: unsafe
// flags: --entry main --malloc-never-fails
// Bug: the shift runs forwards and smears the first item.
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
    assume_abort_if_not(n > 1);
    int a[n], before[n];
    for (int i = 0; i < n; i++)
        before[i] = a[i] = __VERIFIER_nondet_int();
    for (int i = 1; i < n; i++)
        a[i] = a[i - 1];
    for (int i = 1; i < n; i++)
        __VERIFIER_assert(a[i] == before[i - 1]);
    return 0;
}
