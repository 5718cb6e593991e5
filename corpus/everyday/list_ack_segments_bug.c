// expect: unsafe
// Bug: the count is updated from the next segment.
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>

struct seg {
    uint32_t seq;
    uint16_t len;
    struct seg *next;
};

static uint64_t queued(const struct seg *s) {
    uint64_t n = 0;
    for (; s; s = s->next)
        n += s->len;
    return n;
}

void test(struct seg *head, uint32_t ack) {
    uint64_t in_flight = queued(head);
    while (head && head->seq < ack) {
        struct seg *s = head;
        head = s->next;
        in_flight -= head->len;
        free(s);
    }
    assert(in_flight == queued(head));
}
