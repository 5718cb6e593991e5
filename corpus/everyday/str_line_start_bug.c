// expect: unsafe
// Bug: the column restarts at one.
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

static int column_of(const char *s, int offset, int *reached) {
    int col = 0, i;
    for (i = 0; i < offset && s[i]; i++) {
        if (s[i] == '\n')
            col = 1;
        else
            col++;
    }
    *reached = i;
    return col;
}

void test(Line *l, int offset) {
    const char *s = c_str(l);
    int at;
    int col = column_of(s, offset, &at);
    int start = at;
    while (start > 0 && s[start - 1] != '\n')
        start--;
    assert(at - start == col);
}
