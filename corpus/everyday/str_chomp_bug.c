// expect: unsafe
// Bug: an all-blank line is trimmed past its start.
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

static int is_blank(char c) {
    return c == ' ' || c == '\n' || c == '\r';
}

static int chomp(char *s) {
    int n = 0;
    while (s[n])
        n++;
    while (is_blank(s[n - 1]))
        s[--n] = '\0';
    return n;
}

void test(Line *l) {
    char *s = c_str(l);
    int n = chomp(s);
    assert(s[n] == '\0');
    assert(n == 0 || !is_blank(s[n - 1]));
}
