// flags: --overflow
// The checks for signed overflow and for pointers that leave their object.
void test(int a, int b, long c) {
    int cells[4] = {0}, *p = cells;
    if (a < -100 || a > 100 || b < 1 || b > 3 || c < 0 || c > 1000)
        return;
    p += b;
    p--;
    __VERIFIER_assert(a + b - 1 <= 102 && -a <= 100 && a * 3 <= 300 && ++c > 0 && p + 2 - cells <= 4);
}
