// expect: safe
// The byte total of two joined queues is the sum of their totals.
#include <assert.h>
#include <stddef.h>

struct packet {
    unsigned len;
    struct packet *next;
};

static unsigned long backlog(const struct packet *p)
{
    unsigned long bytes = 0;
    for (; p != NULL; p = p->next)
        bytes += p->len;
    return bytes;
}

void test(struct packet *a, struct packet *b)
{
    unsigned long expected = backlog(a) + backlog(b);
    struct packet **end = &a;
    while (*end)
        end = &(*end)->next;
    *end = b;
    assert(backlog(a) == expected);
}
