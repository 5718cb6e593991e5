// expect: safe
// Converting to camel case removes all underscores.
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

static void camel(char *s) {
    char *d = s;
    int upper = 0;
    for (; *s; s++) {
        if (*s == '_') {
            upper = 1;
        } else {
            *d++ = upper && *s >= 'a' && *s <= 'z' ? *s - 32 : *s;
            upper = 0;
        }
    }
    *d = 0;
}

void test(Line *l) {
    char *name = c_str(l);
    camel(name);
    for (int i = 0; name[i]; i++)
        assert(name[i] != '_');
}
