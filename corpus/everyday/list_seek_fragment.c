// expect: safe
// Seeking through a fragment chain ends inside a fragment.
#include <assert.h>
#include <stddef.h>

struct frag {
    unsigned char *data;
    size_t n_data;
    struct frag *next;
};

static unsigned char *seek(struct frag *f, size_t offset)
{
    while (f && offset >= f->n_data) {
        offset -= f->n_data;
        f = f->next;
    }
    return f ? f->data + offset : NULL;
}

void test(struct frag *chain, size_t offset, unsigned char byte)
{
    unsigned char *p = seek(chain, offset);
    if (p == NULL)
        return;
    *p = byte;
    assert(*seek(chain, offset) == byte);
}
