// expect: unsafe
// Bug: the absorbed range is read after it is freed.
#include <assert.h>
#include <stdlib.h>

struct range {
    unsigned start, end;
    struct range *next;
};

static void coalesce(struct range *r)
{
    while (r && r->next) {
        struct range *n = r->next;
        if (r->end == n->start) {
            r->next = n->next;
            free(n);
            r->end = n->end;
        } else {
            r = n;
        }
    }
}

void test(struct range *free_list)
{
    coalesce(free_list);
    for (struct range *r = free_list; r && r->next; r = r->next)
        assert(r->end != r->next->start);
}
