// What the calls share. The helpers use no library function, so that they do not depend on what is tested.
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/socket.h>
#include <unistd.h>

// What follows the data of standard input, or becomes of what is written to standard output.
enum { ENDS, WOULD_BLOCK, IS_CLOSED };

// The index of the first such byte, or else the size.
static size_t find(const char *bytes, size_t size, char wanted) {
    size_t index = 0;
    while (index < size && bytes[index] != wanted) index++;
    return index;
}
#define LENGTH(array) find(array, sizeof array, 0)
#define IS_STRING(array) (LENGTH(array) < sizeof array)

// Whether a comparison of up to `limit` bytes ends inside both arrays.
static int stops(const char *a, size_t a_size, const char *b, size_t b_size, size_t limit, int folds) {
    for (size_t i = 0; i < limit; i++) {
        if (i >= a_size || i >= b_size) return 0;
        int is_same_letter = (a[i] ^ b[i]) == 32 && (a[i] | 32) >= 'a' && (a[i] | 32) <= 'z';
        if (!a[i] || (a[i] != b[i] && !(folds && is_same_letter))) break;
    }
    return 1;
}
#define STOPS(a, b, limit, folds) stops(a, sizeof a, b, sizeof b, limit, folds)

static int are_apart(size_t a, size_t a_size, size_t b, size_t b_size) {
    return !a_size || !b_size || a + a_size <= b || b + b_size <= a;
}

static void show(const void *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) observe(((const unsigned char *)bytes)[i]);
}
#define SHOW(array) show(array, sizeof array)

static void show_place(const void *pointer, const void *start) {
    observe(pointer ? (const char *)pointer - (const char *)start : -1);
}

// A string of this text, which now and then lacks its terminator.
#define TEXT(name, text, lacks_terminator) \
    char name[] = text;                    \
    name[sizeof name - 1] = lacks_terminator ? 'a' : 0
