// expect: unsafe
// Bug: the value is freed after its owner.
#include <stddef.h>
#include <stdlib.h>

struct blob {
    char *bytes;
    size_t n_bytes;
};

struct header {
    struct blob name;
    struct blob *value;
    struct header *next;
};

static void free_blob(struct blob *b) {
    if (b) {
        free(b->bytes);
        free(b);
    }
}

void test(struct header *h) {
    for (struct header *next; h; h = next) {
        next = h->next;
        free(h->name.bytes);
        free(h);
        free_blob(h->value);
    }
}
