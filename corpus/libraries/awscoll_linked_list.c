// expect: safe
// flags: -I$LIBRARIES/aws-c-common/include -I$LIBRARIES/aws-c-common/source -I.fetched/aws-c-common/include -I.fetched/aws-c-common/source
// A circular, intrusive aws_linked_list gives back as many nodes as were pushed.
#include <stdlib.h>
#include <aws/common/linked_list.h>

struct ints { int *p; size_t n_p; };

struct item { int value; struct aws_linked_list_node node; };

void test(struct ints values) {
    struct aws_linked_list list;
    size_t popped = 0;
    aws_linked_list_init(&list);
    for (size_t i = 0; i < values.n_p; i++) {
        struct item *item = malloc(sizeof *item);
        __VERIFIER_assume(item != NULL);
        item->value = values.p[i];
        aws_linked_list_push_back(&list, &item->node);
    }
    for (; !aws_linked_list_empty(&list); popped++)
        free(AWS_CONTAINER_OF(aws_linked_list_pop_front(&list), struct item, node));
    __VERIFIER_assert(popped == values.n_p);
}
