// expect: unsafe
// Bug: an empty last field is not visited.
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

static char *next_field(char **cursor) {
    char *start = *cursor, *p = start;
    while (*p && *p != ',')
        p++;
    *cursor = *p && p[1] ? p + 1 : NULL;
    *p = '\0';
    return start;
}

void test(Line *l) {
    char *s = c_str(l);
    int commas = 0, fields = 0;
    for (int i = 0; s[i]; i++)
        commas += s[i] == ',';
    while (s) {
        next_field(&s);
        fields++;
    }
    assert(fields == commas + 1);
}
