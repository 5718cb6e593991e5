// expect: safe
// Joining a directory and a name fits the computed size.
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

static size_t length(const char *s) {
    const char *e = s;
    while (*e)
        e++;
    return e - s;
}

static char *put(char *d, const char *s) {
    while ((*d = *s++))
        d++;
    return d;
}

void test(Line *a, Line *b) {
    const char *dir = c_str(a), *name = c_str(b);
    char *path = malloc(length(dir) + length(name) + 2);
    if (!path)
        return;
    char *p = put(path, dir);
    if (p > path && p[-1] != '/')
        *p++ = '/';
    put(p, name);
    free(path);
}
