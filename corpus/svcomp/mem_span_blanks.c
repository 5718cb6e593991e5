// expect: safe
// flags: --entry main --malloc-never-fails
// Skipping leading blanks of an alloca string stays in bounds.
#include <alloca.h>
extern int __VERIFIER_nondet_int(void);

char *skip_blanks(char *s) {
    while (*s == ' ' || *s == '\t')
        s++;
    return s;
}

int main() {
    int length = __VERIFIER_nondet_int();
    if (length < 1) {
        length = 1;
    }
    char *text = (char *)alloca(length * sizeof(char));
    text[length - 1] = '\0';
    return *skip_blanks(text) == '#';
}
