// expect: safe
// An object shared by all handles is freed with the last one.
#include <assert.h>
#include <stdlib.h>

struct file {
    unsigned long refs;
};

struct handle {
    int fd;
    struct handle *next;
    struct file *file;
};

static void put(struct file *f) {
    if (--f->refs == 0)
        free(f);
}

void test(struct handle *handles) {
    struct file *f = malloc(sizeof *f);
    if (!f)
        return;
    f->refs = 1;
    for (struct handle *h = handles; h; h = h->next) {
        h->file = f;
        f->refs++;
    }
    for (struct handle *h = handles; h; h = h->next)
        put(h->file);
    assert(f->refs == 1);
    put(f);
}
