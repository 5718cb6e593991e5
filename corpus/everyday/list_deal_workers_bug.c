// expect: unsafe
// Bug: the turn is never switched back.
#include <assert.h>
#include <stddef.h>

typedef struct req {
    void *ctx;
    struct req *next;
} req;

static size_t depth(const req *r) {
    size_t n = 0;
    for (; r; r = r->next)
        ++n;
    return n;
}

void test(req *incoming) {
    req *worker[2] = { NULL, NULL };
    int turn = 0;
    while (incoming) {
        req *r = incoming;
        incoming = r->next;
        r->next = worker[turn];
        worker[turn] = r;
        turn |= 1;
    }
    size_t a = depth(worker[0]), b = depth(worker[1]);
    assert(a == b || a == b + 1);
}
