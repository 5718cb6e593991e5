// expect: unsafe
// Bug: a second at sign is not rejected.
// sample: skip missed by sample.py at 3000 runs; failure reproduced natively with a separate driver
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

static int find_at(const char *s) {
    int at = -1, i;
    for (i = 0; s[i]; i++) {
        if (s[i] != '@')
            continue;
        at = i;
    }
    return at > 0 && at < i - 1 ? at : -1;
}

void test(Line *l) {
    const char *s = c_str(l);
    int at = find_at(s);
    if (at < 0)
        return;
    assert(s[at + 1] != '\0');
    for (int i = 0; s[i]; i++)
        assert((s[i] == '@') == (i == at));
}
