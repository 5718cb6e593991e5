// expect: safe
// flags: -I$LIBRARIES/aws-c-common/include -I$LIBRARIES/aws-c-common/source -I.fetched/aws-c-common/include -I.fetched/aws-c-common/source
// Pushing any values into an aws_priority_queue and popping one stays inside its storage.
#include "priority_queue.c"
#include "array_list.c"
#include "error.c"
#include "assert.c"
#include "allocator.c"

struct ints { int *p; size_t n_p; };

static int compare(const void *a, const void *b) {
    return (*(const int *)a > *(const int *)b) - (*(const int *)a < *(const int *)b);
}

void test(struct ints storage, struct ints values) {
    struct aws_priority_queue queue;
    int least;
    __VERIFIER_assume(0 < values.n_p && values.n_p <= storage.n_p);
    aws_priority_queue_init_static(&queue, storage.p, storage.n_p, sizeof(int), compare);
    for (size_t i = 0; i < values.n_p; i++)
        __VERIFIER_assert(aws_priority_queue_push(&queue, &values.p[i]) == AWS_OP_SUCCESS);
    __VERIFIER_assert(aws_priority_queue_pop(&queue, &least) == AWS_OP_SUCCESS);
    __VERIFIER_assert(aws_priority_queue_size(&queue) == values.n_p - 1);
}
