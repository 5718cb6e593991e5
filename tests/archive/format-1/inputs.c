// Every shape of valid input.
struct opaque;
struct leaf { short value; };
struct row { char *cells; unsigned n_cells; };
struct node { struct node *child[2]; struct leaf *leaf; struct row row; void *token; _Bool flag; };
struct table { struct row *rows; int n_rows; };
struct inline_table { int fixed[2]; struct leaf *leaves; long n_leaves; struct node *root; };

void test(struct node *node, struct table table, struct inline_table both, struct opaque *token, int *single, int (*callback)(void)) {
    if (node && node->child[1] && node->leaf) {
        __VERIFIER_assert(node->child[1] != node && node->child[0] != node->child[1] && node->flag <= 1);
        node->leaf->value = node->token == token;
        if (node->row.n_cells)
            node->row.cells[0] = 0;
    }
    if (table.n_rows > 0 && table.rows[0].n_cells > 0)
        table.rows[0].cells[0] = callback != 0;
    if (both.n_leaves > 0)
        both.leaves[both.n_leaves - 1].value = (short)both.fixed[1];
    __VERIFIER_assert(!both.root || both.root != node);
    free(single);
}
