// expect: unsafe
// Bug: validation accepts an index equal to the palette size.
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct image {
    uint8_t *pixels;
    size_t n_pixels;
    uint32_t *palette;
    size_t n_palette;
};

static bool validate(const struct image *im)
{
    for (size_t i = 0; i < im->n_pixels; i++)
        if (im->pixels[i] > im->n_palette)
            return false;
    return true;
}

void test(struct image *im)
{
    if (!im || !validate(im))
        return;
    size_t opaque = 0;
    for (size_t i = 0; i < im->n_pixels; i++)
        if (im->palette[im->pixels[i]] >> 24 == 0xff)
            opaque++;
    assert(opaque <= im->n_pixels);
}
