// expect: unsafe
// Bug: the replacement is itself not allowed.
#include <assert.h>
#include <stdbool.h>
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

static bool allowed(char c) {
    return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '_' || c == '.';
}

static bool valid(const char *s) {
    while (allowed(*s))
        s++;
    return *s == '\0';
}

void test(Line *l) {
    const char *name = c_str(l);
    char *clean = calloc(l->n_chars, 1);
    if (!clean)
        return;
    for (int i = 0; name[i]; i++)
        clean[i] = allowed(name[i]) ? name[i] : '-';
    assert(valid(clean));
    free(clean);
}
