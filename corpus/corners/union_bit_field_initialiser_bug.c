// expect: unsafe
// Initialising a union through a bit-field leaves its other bits as they were.
void test(void) {
    union { unsigned low : 24; unsigned all; } u = {1};
    __VERIFIER_assert(u.all == 1);
}
