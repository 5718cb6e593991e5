// expect: safe
// What follows a matched prefix is still inside the argument.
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

static const char *after_prefix(const char *arg, const char *prefix) {
    while (*prefix) {
        if (*arg++ != *prefix++)
            return NULL;
    }
    return arg;
}

void test(Line *a, Line *p) {
    const char *arg = c_str(a), *prefix = c_str(p);
    const char *rest = after_prefix(arg, prefix);
    if (!rest)
        return;
    int n = 0;
    while (prefix[n])
        n++;
    assert(rest == arg + n);
}
