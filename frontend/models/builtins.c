// gcc's built-ins that are ordinary functions. A harness reaches each with the prefix `__builtin_`.

static long expect(long value, long likely) { return value; }
static long expect_with_probability(long value, long likely, double probability) { return value; }
static void prefetch(const void *address, ...) {}

// Taking off one byte at a time lets a proof see that each is below 256, and that they add up to the whole.
static unsigned short bswap16(unsigned short x) { return x % 256u * 256 + x / 256u; }
static unsigned bswap32(unsigned x) {
    return x % 256 << 24 | x / 256 % 256 << 16 | x / 256 / 256 % 256 << 8 | x / 256 / 256 / 256;
}
static unsigned long bswap64(unsigned long x) {
    unsigned long high = x / 256 / 256 / 256 / 256;
    return x % 256 << 56 | x / 256 % 256 << 48 | x / 256 / 256 % 256 << 40 | x / 256 / 256 / 256 % 256 << 32 |
           high % 256 << 24 | high / 256 % 256 << 16 | high / 256 / 256 % 256 << 8 | high / 256 / 256 / 256 % 256;
}

static int clz(unsigned x) { return __require(x), 32 - __digits(x, 2); }
static int ctz(unsigned x) { return __require(x), __lowest_bit(x, 32); }
static int popcount(unsigned x) { return __population(x, 32); }
static int parity(unsigned x) { return __population(x, 32) % 2; }

static int clzl(unsigned long x) { return __require(x), 64 - __digits(x, 2); }
static int ctzl(unsigned long x) { return __require(x), __lowest_bit(x, 64); }
static int popcountl(unsigned long x) { return __population(x, 64); }
static int parityl(unsigned long x) { return __population(x, 64) % 2; }
static int ffsl(long x) { return x ? __lowest_bit(x, 64) + 1 : 0; }

static int clzll(unsigned long x) { return __require(x), 64 - __digits(x, 2); }
static int ctzll(unsigned long x) { return __require(x), __lowest_bit(x, 64); }
static int popcountll(unsigned long x) { return __population(x, 64); }
static int parityll(unsigned long x) { return __population(x, 64) % 2; }
static int ffsll(long x) { return x ? __lowest_bit(x, 64) + 1 : 0; }

static _Bool sadd_overflow(int a, int b, int *r) { return __builtin_add_overflow(a, b, r); }
static _Bool saddl_overflow(long a, long b, long *r) { return __builtin_add_overflow(a, b, r); }
static _Bool saddll_overflow(long a, long b, long *r) { return __builtin_add_overflow(a, b, r); }
static _Bool uadd_overflow(unsigned a, unsigned b, unsigned *r) { return __builtin_add_overflow(a, b, r); }
static _Bool uaddl_overflow(size_t a, size_t b, size_t *r) { return __builtin_add_overflow(a, b, r); }
static _Bool uaddll_overflow(size_t a, size_t b, size_t *r) { return __builtin_add_overflow(a, b, r); }

static _Bool ssub_overflow(int a, int b, int *r) { return __builtin_sub_overflow(a, b, r); }
static _Bool ssubl_overflow(long a, long b, long *r) { return __builtin_sub_overflow(a, b, r); }
static _Bool ssubll_overflow(long a, long b, long *r) { return __builtin_sub_overflow(a, b, r); }
static _Bool usub_overflow(unsigned a, unsigned b, unsigned *r) { return __builtin_sub_overflow(a, b, r); }
static _Bool usubl_overflow(size_t a, size_t b, size_t *r) { return __builtin_sub_overflow(a, b, r); }
static _Bool usubll_overflow(size_t a, size_t b, size_t *r) { return __builtin_sub_overflow(a, b, r); }

static _Bool smul_overflow(int a, int b, int *r) { return __builtin_mul_overflow(a, b, r); }
static _Bool smull_overflow(long a, long b, long *r) { return __builtin_mul_overflow(a, b, r); }
static _Bool smulll_overflow(long a, long b, long *r) { return __builtin_mul_overflow(a, b, r); }
static _Bool umul_overflow(unsigned a, unsigned b, unsigned *r) { return __builtin_mul_overflow(a, b, r); }
static _Bool umull_overflow(size_t a, size_t b, size_t *r) { return __builtin_mul_overflow(a, b, r); }
static _Bool umulll_overflow(size_t a, size_t b, size_t *r) { return __builtin_mul_overflow(a, b, r); }
