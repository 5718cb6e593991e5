// expect: safe
// flags: -I$LIBRARIES/aws-c-common/include -I$LIBRARIES/aws-c-common/source -I.fetched/aws-c-common/include -I.fetched/aws-c-common/source
// After any number of aws_hash_table_put calls, aws_hash_table_find finds the last key.
#include "hash_table.c"
#include "error.c"
#include "assert.c"
#include "allocator.c"

struct ints { int *p; size_t n_p; };

void test(struct ints keys) {
    struct aws_hash_table table;
    struct aws_hash_element *found;
    __VERIFIER_assume(keys.n_p > 0);
    if (aws_hash_table_init(&table, aws_default_allocator(), 4, aws_hash_ptr, aws_ptr_eq, NULL, NULL))
        return;
    for (size_t i = 0; i < keys.n_p; i++)
        __VERIFIER_assume(aws_hash_table_put(&table, &keys.p[i], NULL, NULL) == AWS_OP_SUCCESS);
    aws_hash_table_find(&table, &keys.p[keys.n_p - 1], &found);
    __VERIFIER_assert(found != NULL);
    aws_hash_table_clean_up(&table);
}
