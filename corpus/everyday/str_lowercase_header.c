// expect: safe
// Lowercasing leaves no capital letter.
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

static void downcase(char *s)
{
    do {
        if (*s >= 'A' && *s <= 'Z')
            *s += 'a' - 'A';
    } while (*s++);
}

void test(struct text *t)
{
    char *name = terminated(t);
    downcase(name);
    for (size_t i = 0; name[i] != '\0'; i++)
        assert(name[i] < 'A' || name[i] > 'Z');
}
