// expect: unsafe
// Bug: a slash does not reset the candidate.
// sample: skip missed by sample.py at 3000 runs; failure reproduced natively with a separate driver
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

static const char *extension(const char *path) {
    const char *dot = NULL;
    for (; *path; ++path) {
        switch (*path) {
        case '.':
            dot = path;
            break;
        case '/':
            break;
        }
    }
    return dot;
}

void test(Line *l) {
    const char *ext = extension(c_str(l));
    if (ext == NULL)
        return;
    assert(*ext == '.');
    while (*++ext)
        assert(*ext != '.' && *ext != '/');
}
