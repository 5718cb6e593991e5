// expect: safe
// A validated expression tree can be evaluated without null checks.
#include <stdbool.h>

enum op { NUM, NEG, ADD };

struct expr {
    unsigned char op;
    unsigned value;
    struct expr *lhs, *rhs;
};

static bool well_formed(const struct expr *e)
{
    if (!e)
        return false;
    switch (e->op) {
    case NUM:
        return true;
    case NEG:
        return well_formed(e->lhs);
    default:
        return well_formed(e->lhs) && well_formed(e->rhs);
    }
}

static unsigned eval(const struct expr *e)
{
    if (e->op == NUM)
        return e->value;
    if (e->op == NEG)
        return -eval(e->lhs);
    return eval(e->lhs) + eval(e->rhs);
}

void test(struct expr *e)
{
    if (well_formed(e))
        eval(e);
}
