// expect: unsafe
// flags: -I$LIBRARIES/aws-c-common/include -I$LIBRARIES/aws-c-common/source -I.fetched/aws-c-common/include -I.fetched/aws-c-common/source
// The caller pops one node more than it pushed onto an aws_linked_list.
#include <stdlib.h>
#include <aws/common/linked_list.h>

struct ints { int *p; size_t n_p; };

void test(struct ints values) {
    struct aws_linked_list list;
    aws_linked_list_init(&list);
    for (size_t i = 0; i < values.n_p; i++) {
        struct aws_linked_list_node *node = malloc(sizeof *node);
        __VERIFIER_assume(node != NULL);
        aws_linked_list_push_back(&list, node);
    }
    for (size_t i = 0; i <= values.n_p; i++)
        free(aws_linked_list_pop_front(&list));
}
