// Every integer type, literal, conversion and operator.
typedef unsigned long size_t;
enum colour { RED, GREEN = 5, BLUE };
enum sign { MINUS = -1, PLUS = 1 };
_Static_assert(sizeof(long long) == 8, "LP64");

void test(int i, unsigned u, long l, unsigned long w, signed char c, unsigned short h, _Bool b, enum colour e, enum sign s) {
    __VERIFIER_assert(010 + 0x10 + 0b11 + 'a' + '\n' + '\x41' + '\101' + '\0' + '\\' == 356);
    __VERIFIER_assert(sizeof 1u + sizeof 1L + sizeof 1ull + sizeof 2147483648 + sizeof 0xffffffff + sizeof 'a' == 36);
    __VERIFIER_assert(sizeof(short) == 2 && _Alignof(long) == 8 && __alignof__(char) == 1 && BLUE == 6);
    __VERIFIER_assert((unsigned char)c <= 255 && (short)h <= 32767 && (_Bool)l == (l != 0) && (char)300 == 44);
    __VERIFIER_assert(e >= 0 && (long long)s <= 2147483647 && b < 2 && (size_t)-1 > u);
    __VERIFIER_assert(u + 1 - 1 == u && +c == c && -(-h) == h && ~i == -1 - i && !!b == b);
    __VERIFIER_assert(h * 2 / 2 == h && c % 4 < 4 && c / 4 >= -32 && u % 8 == (u & 7) && (u | 1) >= 1 && (h ^ h) == 0);
    __VERIFIER_assert((h << 1) == 2 * h && (c >> 7) >= -1 && (w >> 63) <= 1);
    if (u != 0)
        __VERIFIER_assert(w % u < u && w / u <= w);
    if (i > 0)
        __VERIFIER_assert(h % i < i), l = l / i + l % i;
    __VERIFIER_assert((u & w) <= u && (h | u) >= u);
    if (h < 32)
        __VERIFIER_assert((1ul << h) != 0 && (u >> h) <= u);
    unsigned char x = 200;
    x += 100, x -= 4, x *= 3, x /= 2, x %= 50, x <<= 2, x >>= 1, x &= 0x1e, x |= 1, x ^= 3;
    __VERIFIER_assert(x == 22);
    x++, ++x, x--, --x;
    unsigned long product = w * u + (w ^ u);
    __VERIFIER_assert(x == 22 && (b ? product : 0u) <= product && (i, 1));
}
