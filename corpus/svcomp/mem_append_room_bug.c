// expect: unsafe
// flags: --entry main --malloc-never-fails
// Bug: the size check leaves no room for the terminator.
#include <stdlib.h>
extern int __VERIFIER_nondet_int(void);

char *append(char *dst, const char *src) {
    char *end = dst;
    while (*end != '\0')
        end++;
    while ((*end++ = *src++) != '\0')
        ;
    return dst;
}

int main() {
    int used = __VERIFIER_nondet_int();
    int extra = __VERIFIER_nondet_int();
    int room = __VERIFIER_nondet_int();
    if (used < 1 || extra < 1 || room < used)
        return 0;
    if (room - used < extra - 2)
        return 0;
    char *a = (char *)malloc(room);
    char *b = (char *)malloc(extra);
    a[used - 1] = '\0';
    b[extra - 1] = '\0';
    append(a, b);
    free(a);
    free(b);
    return 0;
}
