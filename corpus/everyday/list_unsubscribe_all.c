// expect: safe
// Removing a listener's subscriptions with a trailing pointer leaves none.
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>

struct sub {
    void *listener;
    struct sub *next;
};

static struct sub *unsubscribe(struct sub *head, void *who)
{
    struct sub *prev = NULL, *next;
    for (struct sub *s = head; s; s = next) {
        next = s->next;
        if (s->listener == who) {
            if (prev)
                prev->next = next;
            else
                head = next;
            free(s);
            continue;
        }
        prev = s;
    }
    return head;
}

void test(struct sub *subs, void *who)
{
    for (struct sub *s = unsubscribe(subs, who); s; s = s->next)
        assert(s->listener != who);
}
