// expect: safe
// Tasks are split into ready and blocked lists.
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct task {
    bool ready;
    struct task *next;
} task_t;

void test(task_t *all) {
    task_t *ready = NULL, *blocked = NULL;
    task_t **rt = &ready, **bt = &blocked;
    for (task_t *t = all; t; t = t->next) {
        if (t->ready) {
            *rt = t;
            rt = &t->next;
        } else {
            *bt = t;
            bt = &t->next;
        }
    }
    *rt = NULL;
    *bt = NULL;
    for (task_t *t = ready; t; t = t->next)
        assert(t->ready);
    for (task_t *t = blocked; t; t = t->next)
        assert(!t->ready);
}
