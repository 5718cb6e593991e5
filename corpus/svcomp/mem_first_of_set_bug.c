// expect: unsafe
// flags: --entry main --malloc-never-fails
// Bug: the set cursor is not rewound and steps over its terminator.
#include <stdlib.h>
extern int __VERIFIER_nondet_int(void);

const char *first_of(const char *s, const char *set) {
    const char *q = set;
    for (; *s; s++) {
        char c;
        while ((c = *q++) != 0)
            if (c == *s)
                return s;
    }
    return 0;
}

int main() {
    int n = __VERIFIER_nondet_int();
    int m = __VERIFIER_nondet_int();
    if (n < 1 || m < 1)
        return 0;
    char *s = malloc(n);
    char *set = malloc(m);
    s[n - 1] = 0;
    set[m - 1] = 0;
    const char *hit = first_of(s, set);
    int c = hit ? *hit : 0;
    free(set);
    free(s);
    return c;
}
