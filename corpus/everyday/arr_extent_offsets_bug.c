// expect: unsafe
// Bug: the offset is assigned after the cursor moves.
#include <assert.h>
#include <stdint.h>

struct extent {
    uint64_t offset;
    uint32_t size;
};

struct layout {
    struct extent *ext;
    uint32_t n_ext;
};

static uint64_t pack(struct layout *l)
{
    uint64_t cursor = 0;
    for (uint32_t i = 0; i < l->n_ext; i++) {
        cursor += l->ext[i].size;
        l->ext[i].offset = cursor;
    }
    return cursor;
}

void test(struct layout *l)
{
    if (!l)
        return;
    uint64_t end = pack(l);
    for (uint32_t i = 0; i < l->n_ext; i++) {
        uint64_t next = i + 1 < l->n_ext ? l->ext[i + 1].offset : end;
        assert(l->ext[i].offset + l->ext[i].size == next);
    }
}
