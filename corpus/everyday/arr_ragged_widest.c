// expect: safe
// The widest row sizes a scratch buffer for all rows.
#include <stddef.h>
#include <stdlib.h>

struct row {
    int *cols;
    size_t n_cols;
};

struct sheet {
    struct row *rows;
    size_t n_rows;
};

void test(struct sheet *s) {
    if (!s)
        return;
    size_t widest = 0;
    for (size_t r = 0; r < s->n_rows; r++)
        if (s->rows[r].n_cols > widest)
            widest = s->rows[r].n_cols;
    unsigned *totals = calloc(widest, sizeof *totals);
    if (!totals)
        return;
    for (size_t r = 0; r < s->n_rows; r++)
        for (size_t c = 0; c < s->rows[r].n_cols; c++)
            totals[c] += s->rows[r].cols[c];
    free(totals);
}
