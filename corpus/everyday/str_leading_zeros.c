// expect: safe
// Dropping leading zeros keeps at least one digit and the value.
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

static unsigned value(const char *s) {
    unsigned v = 0;
    for (; *s; s++)
        v = v * 10 + (unsigned)(*s - '0');
    return v;
}

static const char *canonical(const char *s) {
    while (s[0] == '0' && s[1] != '\0')
        s++;
    return s;
}

void test(Line *l) {
    const char *s = c_str(l);
    if (*s == '\0')
        return;
    const char *c = canonical(s);
    assert(*c != '\0');
    assert(value(c) == value(s));
}
