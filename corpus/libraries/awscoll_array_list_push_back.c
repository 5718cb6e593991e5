// expect: safe
// flags: -I$LIBRARIES/aws-c-common/include -I$LIBRARIES/aws-c-common/source -I.fetched/aws-c-common/include -I.fetched/aws-c-common/source
// The item that aws_array_list_push_back adds to a list in static storage is then its last.
#include "array_list.c"
#include "error.c"
#include "assert.c"
#include "allocator.c"

struct ints { int *p; size_t n_p; };

void test(struct ints storage, size_t length, int value) {
    struct aws_array_list list;
    int last;
    __VERIFIER_assume(storage.n_p > 0 && length <= storage.n_p);
    aws_array_list_init_static(&list, storage.p, storage.n_p, sizeof(int));
    list.length = length;
    if (aws_array_list_push_back(&list, &value) == AWS_OP_SUCCESS) {
        __VERIFIER_assert(aws_array_list_back(&list, &last) == AWS_OP_SUCCESS);
        __VERIFIER_assert(last == value && aws_array_list_length(&list) == length + 1);
    }
}
