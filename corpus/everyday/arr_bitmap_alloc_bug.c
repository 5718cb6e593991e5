// expect: unsafe
// Bug: the bit is stored over its neighbours and clears them.
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct bytes {
    uint8_t *data;
    size_t n_data;
};

static bool take(struct bytes *map, size_t *byte, int *bit)
{
    for (size_t i = 0; i < map->n_data; i++) {
        if (map->data[i] == 0xff)
            continue;
        int b = 0;
        while (map->data[i] & (1 << b))
            b++;
        map->data[i] = 1 << b;
        *byte = i;
        *bit = b;
        return true;
    }
    return false;
}

void test(struct bytes *map)
{
    size_t byte;
    int bit;
    if (!map || !take(map, &byte, &bit))
        return;
    unsigned low = (2u << bit) - 1;
    assert(bit < 8 && (map->data[byte] & low) == low);
    for (size_t i = 0; i < byte; i++)
        assert(map->data[i] == 0xff);
}
