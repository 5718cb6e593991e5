// expect: unsafe
// Bug: a closer pops an empty stack.
// sample: skip missed by sample.py at 3000 runs; failure reproduced natively with a separate driver
#include <assert.h>
#include <stdbool.h>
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

#define DEPTH 16

static bool balanced(const char *s)
{
    char stack[DEPTH];
    int top = 0;
    for (; *s; s++) {
        if (*s == '(' || *s == '[') {
            if (top == DEPTH)
                return false;
            stack[top++] = *s == '(' ? ')' : ']';
        } else if (*s == ')' || *s == ']') {
            if (stack[--top] != *s)
                return false;
        }
    }
    return top == 0;
}

void test(struct text *t)
{
    const char *s = terminated(t);
    if (balanced(s))
        assert(s[0] != ')');
}
