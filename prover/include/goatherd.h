/* Declares Goatherd's built-ins, so that a harness also compiles with an ordinary compiler.
 * Goatherd itself knows them without this file. SPDX-License-Identifier: MIT OR Apache-2.0 */
#ifndef GOATHERD_H
#define GOATHERD_H

#include <stddef.h>

/* The run fails unless the condition holds. */
void __VERIFIER_assert(_Bool condition);
/* The run fails. */
void __VERIFIER_fail(void);

/* The run ends, without failing, unless the condition holds. */
void __VERIFIER_assume(_Bool condition);
/* The run ends without failing. */
void __VERIFIER_ignore(void);

/* Each call returns any value of its type. */
_Bool __VERIFIER_nondet_bool(void);
char __VERIFIER_nondet_char(void);
unsigned char __VERIFIER_nondet_uchar(void);
short __VERIFIER_nondet_short(void);
unsigned short __VERIFIER_nondet_ushort(void);
int __VERIFIER_nondet_int(void);
unsigned __VERIFIER_nondet_uint(void);
long __VERIFIER_nondet_long(void);
unsigned long __VERIFIER_nondet_ulong(void);
size_t __VERIFIER_nondet_size_t(void);

#endif
