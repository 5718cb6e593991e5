// expect: safe
// Walking a block of strings that ends with an empty one stays inside.
#include <assert.h>
#include <stddef.h>

struct block {
    char *env;
    size_t n_env;
};

static size_t count_vars(const char *p)
{
    size_t vars = 0;
    while (*p) {
        while (*p)
            p++;
        p++;
        vars++;
    }
    return vars;
}

void test(struct block *b)
{
    if (!b || b->n_env < 2)
        return;
    b->env[b->n_env - 2] = '\0';
    b->env[b->n_env - 1] = '\0';
    assert(count_vars(b->env) <= b->n_env / 2);
}
