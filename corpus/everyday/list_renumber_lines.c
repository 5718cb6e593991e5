// expect: safe
// Renumbered lines count up in steps of ten.
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>

struct line {
    unsigned long number;
    bool blank;
    struct line *next;
};

static void renumber(struct line *l, unsigned long first)
{
    for (; l != NULL; l = l->next) {
        l->number = first;
        first += 10;
    }
}

void test(struct line *program, unsigned long first)
{
    renumber(program, first);
    if (program)
        assert(program->number == first);
    for (struct line *l = program; l && l->next; l = l->next)
        assert(l->next->number - l->number == 10);
}
