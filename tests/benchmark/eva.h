/* Goatherd's built-ins, for Frama-C Eva. A failure is a write through NULL, so that it raises an alarm. */
#include <__fc_builtin.h>
#include <stdlib.h>

static volatile long eva_any;
static char eva_tokens[2];
static void eva_fail(void) { *(volatile int *)0 = 0; }
static void eva_stop(void) { for (;;); }

static char *eva_block(size_t size) {
    char *block = calloc(1, size);
    if (!block) eva_stop();
    return block;
}

#define __VERIFIER_fail() eva_fail()
#define __VERIFIER_error() eva_fail()
#define reach_error() eva_fail()
#define __assert_fail(...) eva_fail()
#define __VERIFIER_assert(condition) ((condition) ? (void)0 : eva_fail())
#define __VERIFIER_ignore() eva_stop()
#define __VERIFIER_assume(condition) ((condition) ? (void)0 : eva_stop())
#define __VERIFIER_nondet_bool() ((_Bool)eva_any)
#define __VERIFIER_nondet_char() ((char)eva_any)
#define __VERIFIER_nondet_uchar() ((unsigned char)eva_any)
#define __VERIFIER_nondet_short() ((short)eva_any)
#define __VERIFIER_nondet_ushort() ((unsigned short)eva_any)
#define __VERIFIER_nondet_int() ((int)eva_any)
#define __VERIFIER_nondet_uint() ((unsigned)eva_any)
#define __VERIFIER_nondet_long() ((long)eva_any)
#define __VERIFIER_nondet_ulong() ((unsigned long)eva_any)
#define __VERIFIER_nondet_size_t() ((size_t)eva_any)
