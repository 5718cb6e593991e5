// gcc's atomic built-ins, as they act in a program with one thread.
//
// A function with __T in its parameters is elaborated anew for the integer or the pointer that each call is on.
// Arithmetic wraps, and moves a pointer by bytes.

typedef long __T;

static __T __atomic_load_n(const __T *p, int order) { return *p; }
static void __atomic_load(const __T *p, __T *result, int order) { *result = *p; }
static void __atomic_store_n(__T *p, __T value, int order) { *p = value; }
static void __atomic_store(__T *p, const __T *value, int order) { *p = *value; }
static __T __atomic_exchange_n(__T *p, __T value, int order) {
    __T old = *p;
    *p = value;
    return old;
}
static void __atomic_exchange(__T *p, const __T *value, __T *result, int order) {
    __T old = *p;
    *p = *value;
    *result = old;
}

// A weak exchange may fail for no reason.
static _Bool __atomic_compare_exchange_n(__T *p, __T *expected, __T value, _Bool weak, int order, int failure_order) {
    __T old = *p;
    // The processor writes even if the comparison fails.
    __check_writable(p, sizeof *p);
    if (old == *expected && !(weak && __any() > 0)) return *p = value, 1;
    return *expected = old, 0;
}
static _Bool __atomic_compare_exchange(__T *p, __T *expected, const __T *value, _Bool weak, int order, int failure_order) {
    __T old = *p, new = *value;
    __check_writable(p, sizeof *p);
    if (old == *expected && !(weak && __any() > 0)) return *p = new, 1;
    return *expected = old, 0;
}
static __T __sync_val_compare_and_swap(__T *p, __T expected, __T value, ...) {
    __T old = *p;
    *p = old == expected ? value : old;
    return old;
}
static _Bool __sync_bool_compare_and_swap(__T *p, __T expected, __T value, ...) {
    __T old = *p;
    *p = old == expected ? value : old;
    return old == expected;
}
static __T __sync_lock_test_and_set(__T *p, __T value, ...) {
    __T old = *p;
    *p = value;
    return old;
}
static void __sync_lock_release(__T *p, ...) { *p = 0; }

static _Bool __atomic_test_and_set(unsigned char *p, int order) {
    _Bool old = *p;
    *p = 1;
    return old;
}
static void __atomic_clear(unsigned char *p, int order) { *p = 0; }
static void __atomic_thread_fence(int order) {}
static void __atomic_signal_fence(int order) {}
static void __sync_synchronize(void) {}

typedef unsigned long __word;

static __T __atomic_fetch_add(__T *p, __T v, int order) { __T old = *p; *p = (__T)((__word)old + (__word)v); return old; }
static __T __sync_fetch_and_add(__T *p, __T v, ...) { __T old = *p; *p = (__T)((__word)old + (__word)v); return old; }
static __T __atomic_add_fetch(__T *p, __T v, int order) { return *p = (__T)((__word)*p + (__word)v); }
static __T __sync_add_and_fetch(__T *p, __T v, ...) { return *p = (__T)((__word)*p + (__word)v); }

static __T __atomic_fetch_sub(__T *p, __T v, int order) { __T old = *p; *p = (__T)((__word)old - (__word)v); return old; }
static __T __sync_fetch_and_sub(__T *p, __T v, ...) { __T old = *p; *p = (__T)((__word)old - (__word)v); return old; }
static __T __atomic_sub_fetch(__T *p, __T v, int order) { return *p = (__T)((__word)*p - (__word)v); }
static __T __sync_sub_and_fetch(__T *p, __T v, ...) { return *p = (__T)((__word)*p - (__word)v); }

static __T __atomic_fetch_and(__T *p, __T v, int order) { __T old = *p; *p = (__T)((__word)old & (__word)v); return old; }
static __T __sync_fetch_and_and(__T *p, __T v, ...) { __T old = *p; *p = (__T)((__word)old & (__word)v); return old; }
static __T __atomic_and_fetch(__T *p, __T v, int order) { return *p = (__T)((__word)*p & (__word)v); }
static __T __sync_and_and_fetch(__T *p, __T v, ...) { return *p = (__T)((__word)*p & (__word)v); }

static __T __atomic_fetch_or(__T *p, __T v, int order) { __T old = *p; *p = (__T)((__word)old | (__word)v); return old; }
static __T __sync_fetch_and_or(__T *p, __T v, ...) { __T old = *p; *p = (__T)((__word)old | (__word)v); return old; }
static __T __atomic_or_fetch(__T *p, __T v, int order) { return *p = (__T)((__word)*p | (__word)v); }
static __T __sync_or_and_fetch(__T *p, __T v, ...) { return *p = (__T)((__word)*p | (__word)v); }

static __T __atomic_fetch_xor(__T *p, __T v, int order) { __T old = *p; *p = (__T)((__word)old ^ (__word)v); return old; }
static __T __sync_fetch_and_xor(__T *p, __T v, ...) { __T old = *p; *p = (__T)((__word)old ^ (__word)v); return old; }
static __T __atomic_xor_fetch(__T *p, __T v, int order) { return *p = (__T)((__word)*p ^ (__word)v); }
static __T __sync_xor_and_fetch(__T *p, __T v, ...) { return *p = (__T)((__word)*p ^ (__word)v); }

static __T __atomic_fetch_nand(__T *p, __T v, int order) { __T old = *p; *p = (__T)(~((__word)old & (__word)v)); return old; }
static __T __sync_fetch_and_nand(__T *p, __T v, ...) { __T old = *p; *p = (__T)(~((__word)old & (__word)v)); return old; }
static __T __atomic_nand_fetch(__T *p, __T v, int order) { return *p = (__T)(~((__word)*p & (__word)v)); }
static __T __sync_nand_and_fetch(__T *p, __T v, ...) { return *p = (__T)(~((__word)*p & (__word)v)); }
