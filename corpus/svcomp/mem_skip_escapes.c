// expect: safe
// flags: --entry main --malloc-never-fails
// Counting characters while a backslash hides the next one.
#include <stdlib.h>
extern int __VERIFIER_nondet_int();

int main() {
    int n = __VERIFIER_nondet_int();
    if (n < 1)
        return 0;
    char *buf = (char *)malloc(n);
    buf[n - 1] = '\0';
    int visible = 0;
    char *p = buf;
    while (*p != '\0') {
        if (*p == '\\' && p[1] != '\0')
            p += 2;
        else
            p += 1;
        visible++;
    }
    free(buf);
    return visible;
}
