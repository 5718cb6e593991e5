// <stdlib.h> and <inttypes.h>.

void abort(void);
void exit(int status), _Exit(int status), _exit(int status);

void *realloc(void *old, size_t n) __attribute__((needs(__format1_realloc)));
void *realloc(void *old, size_t n) {
    size_t kept = __block_size(old);
    if (old && n == 0) {
        free(old);
        return 0;
    }
    void *block = malloc(n);
    if (block && old) {
        __relocate(block, old, kept < n ? kept : n);
        free(old);
    }
    return block;
}
void *reallocarray(void *old, size_t count, size_t size) {
    return realloc(old, __product(count, size));
}

static int __is_power_of_two(size_t n) { return n && n == 1ul << __digits(n, 2) - 1; }
static void *__aligned_block(size_t alignment, size_t size) {
    void *block = malloc(size);
    if (alignment > 16) __VERIFIER_assume((size_t)block % alignment == 0);
    return block;
}
// glibc takes any alignment and size, but its manual, other libraries and later versions do not.
void *aligned_alloc(size_t alignment, size_t size) {
    __require(__is_power_of_two(alignment) && size % alignment == 0);
    return __aligned_block(alignment, size);
}
int posix_memalign(void **result, size_t alignment, size_t size) {
    if (alignment < sizeof(void *) || !__is_power_of_two(alignment)) return EINVAL;
    // By its manual it leaves errno alone, and gcc relies on that; but glibc sets it.
    int before = __errno;
    void *block = __aligned_block(alignment, size);
    if (!block && __any() > 0) __errno = before;
    if (!block) return ENOMEM;
    *result = block;
    return 0;
}

int abs(int x) { return x < 0 ? -x : x; }
long labs(long x) { return x < 0 ? -x : x; }
long long llabs(long long x) { return x < 0 ? -x : x; }
long imaxabs(long x) { return x < 0 ? -x : x; }

static int __is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
// 36 for a character that is no digit in any base.
static unsigned __digit(unsigned char c) {
    return c >= '0' && c <= '9' ? c - 48u : c >= 'a' && c <= 'z' ? c - 87u : c >= 'A' && c <= 'Z' ? c - 55u : 36;
}

// The bits of the result of strtol or strtoul.
static unsigned long __to_integer(const char *text, char **end, int base, int is_signed) {
    if (base < 0 || base == 1 || base > 36) {
        __errno = EINVAL;
        return 0;
    }
    size_t i = 0;
    while (__is_space(text[i])) i++;
    int is_negative = text[i] == '-';
    if (is_negative || text[i] == '+') i++;
    // `0x` is a prefix only before a digit.
    int has_prefix = (base == 0 || base == 16) && text[i] == '0' && (text[i + 1] == 'x' || text[i + 1] == 'X') &&
                     __digit(text[i + 2]) < 16;
    if (has_prefix) i += 2;
    unsigned radix = base ? base : has_prefix ? 16 : text[i] == '0' ? 8 : 10;
    size_t first = i;
    unsigned long value = 0;
    int overflows = 0;
    for (; __digit(text[i]) < radix; i++) {
        overflows = value > (-1ul - __digit(text[i])) / radix ? 1 : overflows;
        value = value * radix + __digit(text[i]);
    }
    if (end) *end = (char *)text + (i == first ? 0 : i);
    unsigned long greatest = is_signed ? 0x7ffffffffffffffful + is_negative : -1ul;
    int is_too_large = overflows || value > greatest;
    __errno = is_too_large ? ERANGE : __errno;
    return is_too_large ? greatest : is_negative ? -value : value;
}
long strtol(const char *text, char **end, int base) { return __to_integer(text, end, base, 1); }
long long strtoll(const char *text, char **end, int base) { return __to_integer(text, end, base, 1); }
long strtoimax(const char *text, char **end, int base) { return __to_integer(text, end, base, 1); }
unsigned long strtoul(const char *text, char **end, int base) { return __to_integer(text, end, base, 0); }
unsigned long long strtoull(const char *text, char **end, int base) { return __to_integer(text, end, base, 0); }
unsigned long strtoumax(const char *text, char **end, int base) { return __to_integer(text, end, base, 0); }
int atoi(const char *text) { return __to_integer(text, 0, 10, 1); }
long atol(const char *text) { return __to_integer(text, 0, 10, 1); }
long long atoll(const char *text) { return __to_integer(text, 0, 10, 1); }

// Reads at least as far as any number can go, and ends somewhere before that.
static void __skip_float(const char *text, char **end) {
    size_t n = 0;
    while (__is_space(text[n])) n++;
    for (char c; c = text[n], __digit(c) < 36 || c == '+' || c == '-' || c == '.' || c == '(' || c == ')' || c == '_';) {
        // Past digits, how far the library looks is left open.
        if (__digit(c) >= 10 && __open()) break;
        n++;
    }
    if (end) *end = (char *)text + __between(__open(), 0, n);
}
double strtod(const char *text, char **end) { return __skip_float(text, end), __open_double(); }
float strtof(const char *text, char **end) { return __skip_float(text, end), __open_double(); }
long double strtold(const char *text, char **end) { return __skip_float(text, end), __open_double(); }
double atof(const char *text) { return strtod(text, 0); }

// Any sort is some sequence of comparisons and exchanges, of which the first is a comparison.
void qsort(void *base, size_t count, size_t size, int (*compare)(const void *, const void *)) {
    if (count < 2) return;
    __check_writable(base, __product(count, size));
    void *spare = __new_object(size);
    int has_compared = 0;
    do {
        size_t i = __any(), j = __any();
        __VERIFIER_assume(i < count && j < count && i != j);
        void *first = (char *)base + i * size, *second = (char *)base + j * size;
        if (!has_compared || !__open()) {
            compare(first, second);
            has_compared = 1;
        } else {
            memmove(spare, first, size);
            memmove(first, second, size);
            memmove(second, spare, size);
        }
    } while (__open());
}

void *bsearch(const void *key, const void *base, size_t count, size_t size, int (*compare)(const void *, const void *)) {
    __check_readable(base, __product(count, size));
    for (size_t low = 0, high = count; low < high;) {
        size_t middle = low + (high - low) / 2;
        const void *item = (const char *)base + middle * size;
        int order = compare(key, item);
        if (order == 0) return (void *)item;
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    return 0;
}
