// expect: unsafe
// Bug: the link advances after a removal too.
#include <assert.h>
#include <stdlib.h>

struct session {
    long deadline;
    struct session *next;
};

static void expire(struct session **link, long now)
{
    while (*link) {
        struct session *s = *link;
        if (s->deadline <= now) {
            *link = s->next;
            free(s);
            if (!*link)
                break;
        }
        link = &(*link)->next;
    }
}

void test(struct session *all, long now)
{
    expire(&all, now);
    for (struct session *s = all; s; s = s->next)
        assert(s->deadline > now);
}
