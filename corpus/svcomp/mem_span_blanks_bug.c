// expect: unsafe
// flags: --entry main --malloc-never-fails
// Bug: the test for a blank also accepts the terminator.
#include <alloca.h>
extern int __VERIFIER_nondet_int(void);

char *skip_blanks(char *s) {
    while (*s <= ' ')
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
