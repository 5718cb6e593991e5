// flags: --entry main --malloc-never-fails
// A whole program that uses each built-in.
void reach_error() {}

int main() {
    int n = __VERIFIER_nondet_int();
    long all = __VERIFIER_nondet_bool() + __VERIFIER_nondet_char() + __VERIFIER_nondet_uchar() + __VERIFIER_nondet_short() +
        __VERIFIER_nondet_ushort();
    unsigned long wide = __VERIFIER_nondet_uint() + __VERIFIER_nondet_unsigned() + __VERIFIER_nondet_ulong() +
        __VERIFIER_nondet_ulonglong() + __VERIFIER_nondet_size_t();
    if (__VERIFIER_nondet_long() > __VERIFIER_nondet_longlong())
        __VERIFIER_ignore();
    __VERIFIER_assume(n > 0);
    if (n == 1) abort();
    if (n == 2) exit(0);
    if (n == 3) _Exit(1);
    if (n == 1) reach_error();
    if (n == 2) __VERIFIER_error();
    if (n == 3) __VERIFIER_fail();
    if (n < 0) __builtin_trap();
    if (all > 100000) __builtin_unreachable();
    if (wide + 1 == wide) __assert_fail("wide", "builtins.c", 1, "main");
    int *zeros = calloc(n, sizeof *zeros);
    char *any = malloc(n);
    assert(zeros[n - 1] == 0 && any[0] == any[0]);
    for (int i = 0; i < n; i++) {
        int local = i, *node = malloc(sizeof *node);
        *node = *&local;
        free(node);
    }
    free(any);
    free(zeros);
    return 0;
}
