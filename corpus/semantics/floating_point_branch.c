// expect: safe
// A floating-point comparison decides a branch. To a proof its outcome is arbitrary, so the assertion cannot be shown; but
// no counterexample may be reported either.

void test(int x) {
    if (x * 0.5 > 1.25)
        __VERIFIER_assert(x >= 3);
}
