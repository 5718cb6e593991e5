// expect: safe
// A command line is cut into at most four non-empty arguments.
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

#define MAXARGS 4

static int split(char *p, char **argv)
{
    int argc = 0;
    while (argc < MAXARGS) {
        while (*p == ' ')
            p++;
        if (*p == '\0')
            break;
        argv[argc++] = p;
        while (*p && *p != ' ')
            p++;
        if (*p)
            *p++ = '\0';
    }
    argv[argc] = NULL;
    return argc;
}

void test(struct text *t)
{
    char *argv[MAXARGS + 1];
    int argc = split(terminated(t), argv);
    for (int i = 0; i < argc; i++)
        assert(argv[i][0] != '\0' && argv[i][0] != ' ');
}
