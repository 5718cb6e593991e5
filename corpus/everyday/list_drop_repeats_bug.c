// expect: unsafe
// Bug: the cursor advances after a removal.
#include <assert.h>
#include <stdlib.h>

struct event {
    short code;
    struct event *next;
};

static void collapse(struct event *e)
{
    while (e && e->next) {
        struct event *n = e->next;
        if (n->code == e->code) {
            e->next = n->next;
            free(n);
        }
        e = e->next;
    }
}

void test(struct event *log)
{
    collapse(log);
    for (; log && log->next; log = log->next)
        assert(log->code != log->next->code);
}
