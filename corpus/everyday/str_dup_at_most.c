// expect: safe
// A bounded duplicate is a terminated prefix of its source.
#include <assert.h>
#include <stddef.h>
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

static char *dup_n(const char *s, size_t max) {
    size_t n = 0;
    while (n < max && s[n])
        n++;
    char *d = malloc(n + 1);
    if (d) {
        d[n] = '\0';
        while (n--)
            d[n] = s[n];
    }
    return d;
}

void test(Line *l, size_t max) {
    const char *s = c_str(l);
    char *d = dup_n(s, max);
    if (!d)
        return;
    for (size_t i = 0; d[i]; i++)
        assert(i < max && d[i] == s[i]);
    free(d);
}
