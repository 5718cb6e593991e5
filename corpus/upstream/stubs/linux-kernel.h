/* As much of the kernel's headers as lib/string.c and lib/ctype.c need. */
#pragma once
#include <string.h>

typedef unsigned char u8;
typedef unsigned long long u64;

#define BUG_ON(bad) do { if (bad) __VERIFIER_fail(); } while (0)
#define EXPORT_SYMBOL(name) extern int stub_declaration
#define __visible
/* Leaves out strscpy, which needs the word-at-a-time machinery. */
#define __HAVE_ARCH_STRSCPY 1

/* Used before they are defined. */
void *memcpy(void *to, const void *from, size_t count);
size_t strlen(const char *text);
