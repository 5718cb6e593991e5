// expect: unsafe
// Bug: the result is not terminated.
#include <assert.h>
#include <stdlib.h>

typedef struct {
    char *chars;
    int n_chars;
} Line;

static char *c_str(Line *l) {
    for (int i = 0; l && i < l->n_chars; i++)
        if (l->chars[i] == 0)
            return l->chars;
    abort();
}

static void keep_digits(char *s) {
    int out = 0;
    for (int in = 0; s[in] != '\0'; in++) {
        if (s[in] >= '0' && s[in] <= '9')
            s[out++] = s[in];
    }
}

void test(Line *l) {
    char *phone = c_str(l);
    keep_digits(phone);
    for (; *phone; phone++)
        assert('0' <= *phone && *phone <= '9');
}
