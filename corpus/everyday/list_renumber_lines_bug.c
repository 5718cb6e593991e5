// expect: unsafe
// Bug: blank lines do not advance the counter.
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
        first += l->blank ? 0 : 10;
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
