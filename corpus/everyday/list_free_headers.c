// expect: safe
// Headers that own two blocks are all released.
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
        free_blob(h->value);
        free(h);
    }
}
