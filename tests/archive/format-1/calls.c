// Calls of all kinds, and operands whose order is open.
static int shared;
static int twice();
static inline int bump(void) { return ++shared; }
static int twice(int x) { return 2 * x; }
static int negated(int x) { return -x; }
static int apply(int (*f)(int), int x) { return (*f)(x); }
static int down(int n, int so_far) { return n == 0 ? so_far : down(n - 1, so_far + 1); }
static int depth(int n) { return n == 0 ? 0 : 1 + depth(n - 1); }
static int odd(int n);
static int even(int n) { return n == 0 || odd(n - 1); }
static int odd(int n) { return n != 0 && even(n - 1); }
static void set(int *to, int value) { *to = value; }

void test(_Bool which) {
    int (*f)(int) = which ? twice : &negated;
    int a = 0, b = 0, *p = &a, *q = &b;
    set(&a, apply(f, 3));
    __VERIFIER_assert(a == (which ? 6 : -3));
    __VERIFIER_assert(bump() + bump() == 3);
    __VERIFIER_assert(down(2, 0) == depth(2));
    __VERIFIER_assert(even(2));
    *p = (*q)++;
    __VERIFIER_assert(__builtin_expect(a == 0 && b == 1, 1));
}
