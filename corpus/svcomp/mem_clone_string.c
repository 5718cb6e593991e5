// expect: safe
// flags: --entry main --malloc-never-fails
// Measuring a string and copying it to an exact block.
#include <stdlib.h>
extern int __VERIFIER_nondet_int();

int size;

char *clone(const char *s) {
    int len = 0;
    while (s[len] != '\0')
        len++;
    char *copy = malloc(len + 1);
    int i;
    for (i = 0; s[i] != '\0'; i++)
        copy[i] = s[i];
    copy[i] = '\0';
    return copy;
}

int main() {
    size = __VERIFIER_nondet_int();
    if (size <= 0)
        return 0;
    char *s = malloc(size);
    s[size - 1] = '\0';
    free(clone(s));
    free(s);
    return 0;
}
