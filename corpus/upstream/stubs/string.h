/* Stands in for the private headers of musl and newlib. It declares no function, so that a case can rename each. */
#pragma once
#include <limits.h>
#include <stddef.h>
#include <stdint.h>

#define weak_alias(name, alias) extern int stub_declaration
#define __inhibit_loop_to_libcall
