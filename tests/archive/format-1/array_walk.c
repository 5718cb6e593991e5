// A proof for every length, by a scapegoat that lacks one cell or by a loop summary.
struct array { int *cells; int n_cells; };

void test(struct array a) {
    for (int i = 0; i < a.n_cells; i++)
        a.cells[i] = 0;
    for (int i = 0; i < a.n_cells; i++)
        __VERIFIER_assert(a.cells[i] == 0);
}
