// expect: unsafe
// Bug: the total keeps only the last chunk's size.
#include <assert.h>
#include <limits.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

struct chunk {
    char *bytes;
    unsigned n_bytes;
    struct chunk *next;
};

void test(struct chunk *chain)
{
    size_t total = 0;
    for (struct chunk *c = chain; c; c = c->next) {
        if (c->n_bytes > SIZE_MAX - total)
            return;
        total = c->n_bytes;
    }
    char *flat = malloc(total);
    if (!flat)
        return;
    size_t at = 0;
    for (struct chunk *c = chain; c; c = c->next)
        for (unsigned i = 0; i < c->n_bytes; i++)
            flat[at++] = c->bytes[i];
    assert(at == total);
    free(flat);
}
