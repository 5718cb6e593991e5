// expect: unsafe
// Bug: an unclosed tag is skipped past the terminator.
#include <assert.h>
#include <stddef.h>

extern void __VERIFIER_ignore(void);

struct text {
    char *buf;
    size_t n_buf;
};

static char *terminated(struct text *t)
{
    if (t == NULL || t->n_buf == 0)
        __VERIFIER_ignore();
    t->buf[t->n_buf - 1] = 0;
    return t->buf;
}

static void strip_tags(char *s)
{
    char *out = s;
    while (*s) {
        if (*s != '<') {
            *out++ = *s++;
            continue;
        }
        while (*s && *s != '>')
            s++;
        s++;
    }
    *out = '\0';
}

void test(struct text *t)
{
    char *html = terminated(t);
    strip_tags(html);
    for (; *html; html++)
        assert(*html != '<');
}
