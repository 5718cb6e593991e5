// What the models are built from. A function with no body is lowered in src/lower/walk/primitives.rs.
//
// All the files here are one translation unit, with no preprocessor. The models are inlined and proved through like the
// code that calls them. A `static` name is hidden from harnesses, except behind the prefix `__builtin_`. Only what a
// harness names is parsed, so `needs` lists the helpers that lowering calls on a function's behalf.

typedef unsigned long size_t;

void __VERIFIER_assert();
void assert();
void __VERIFIER_assume();
void __VERIFIER_ignore(void);
_Bool __VERIFIER_nondet_bool(void);
char __VERIFIER_nondet_char(void);
unsigned char __VERIFIER_nondet_uchar(void);
short __VERIFIER_nondet_short(void);
unsigned short __VERIFIER_nondet_ushort(void);
int __VERIFIER_nondet_int(void);
unsigned __VERIFIER_nondet_uint(void), __VERIFIER_nondet_unsigned(void);
long __VERIFIER_nondet_long(void);
long long __VERIFIER_nondet_longlong(void);
unsigned long __VERIFIER_nondet_ulong(void), __VERIFIER_nondet_size_t(void);
unsigned long long __VERIFIER_nondet_ulonglong(void);

// Checks. The last stops a run that the models cannot follow.
static void __check_readable(const void *start, size_t size);
static void __check_writable(void *start, size_t size);
static void __check_apart(const void *a, size_t a_size, const void *b, size_t b_size);
static void __require(_Bool condition);
static void __require_argument(_Bool condition);
static void __require_modelled(_Bool condition, const char *what);

// A number that the outside world chooses, and one that stands in for a number that a real run computes.
static long __any(void);
static long __open(void);
static long __between(long value, long least, long greatest) {
    return value < least ? least : value > greatest ? greatest : value;
}

// The same for a range of bytes.
static void __fill_data(void *to, size_t size) __attribute__((needs(__fill_arbitrarily)));
static void __fill_text(void *to, size_t size, int allows_nul) __attribute__((needs(__fill_arbitrarily)));

// The size of the heap block that starts here, or of none for NULL. Fails as `free` does.
static size_t __block_size(void *block);
// A new writable object that is not on the heap. Sealing makes it constant, and ends another.
static void *__new_object(size_t size);
static void __seal(const char *message, const char *ended);

static int __is_pointer_cell(const void *at);
static int __is_input(const void *pointer);
static void *__pointer_to_nothing(unsigned long address);

// The product, or the greatest size if it does not fit.
static size_t __product(size_t count, size_t size);

// The second argument must be a constant.
static int __digits(unsigned long value, int base);
static int __lowest_bit(unsigned long value, int width);
static int __population(unsigned long value, int width);
