// expect: unsafe
// Bug: the room check forgets the terminator.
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

static bool html_escape(char *out, int cap, const char *s) {
    int n = 0;
    for (; *s; s++) {
        int need = *s == '<' ? 4 : 1;
        if (need > cap - n)
            return false;
        if (*s == '<') {
            for (const char *e = "&lt;"; *e; e++)
                out[n++] = *e;
        } else {
            out[n++] = *s;
        }
    }
    out[n] = '\0';
    return true;
}

void test(Line *in, Line *out) {
    const char *s = c_str(in);
    if (!out || out->n_chars == 0 || !html_escape(out->chars, out->n_chars, s))
        return;
    for (const char *p = out->chars; *p; p++)
        assert(*p != '<');
}
