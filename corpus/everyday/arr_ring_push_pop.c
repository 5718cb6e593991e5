// expect: safe
// A ring buffer's indices stay in range under any operations.
#include <assert.h>
#include <stddef.h>

extern _Bool __VERIFIER_nondet_bool(void);

struct vec {
    int *v;
    size_t n_v;
};

struct ring {
    int *slot;
    size_t cap, head, tail, used;
};

void test(struct vec *mem)
{
    if (!mem || mem->n_v == 0)
        return;
    struct ring r = { mem->v, mem->n_v, 0, 0, 0 };
    while (__VERIFIER_nondet_bool()) {
        if (__VERIFIER_nondet_bool() && r.used < r.cap) {
            r.slot[r.tail] = 1;
            if (++r.tail == r.cap)
                r.tail = 0;
            r.used++;
        } else if (r.used > 0) {
            r.slot[r.head] = 0;
            r.head = (r.head + 1) % r.cap;
            r.used--;
        }
    }
    assert(r.used != 0 || r.head == r.tail);
}
