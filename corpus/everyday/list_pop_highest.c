// expect: safe
// The job taken out has a priority no lower than any left.
#include <assert.h>
#include <stdlib.h>

struct job {
    int prio;
    struct job *next;
};

static struct job *pop_highest(struct job **head)
{
    struct job **best = head;
    for (struct job **p = head; *p; p = &(*p)->next)
        if ((*p)->prio > (*best)->prio)
            best = p;
    struct job *j = *best;
    *best = j->next;
    return j;
}

void test(struct job *queue)
{
    if (!queue)
        return;
    struct job *top = pop_highest(&queue);
    for (struct job *j = queue; j; j = j->next)
        assert(j->prio <= top->prio);
    free(top);
}
