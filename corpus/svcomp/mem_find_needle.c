// expect: safe
// flags: --entry main --malloc-never-fails
// Naive substring search on two heap strings.
#include <stdlib.h>
extern int __VERIFIER_nondet_int(void);

int locate(const char *hay, const char *needle) {
    for (int i = 0; hay[i] != '\0'; i++) {
        int j = 0;
        while (needle[j] != '\0' && hay[i + j] == needle[j])
            j++;
        if (needle[j] == '\0')
            return i;
    }
    return -1;
}

int main() {
    int n = __VERIFIER_nondet_int();
    int m = __VERIFIER_nondet_int();
    if (n < 1) n = 1;
    if (m < 1) m = 1;
    char *hay = malloc(n);
    char *needle = malloc(m);
    hay[n - 1] = '\0';
    needle[m - 1] = '\0';
    int at = locate(hay, needle);
    free(hay);
    free(needle);
    return at;
}
