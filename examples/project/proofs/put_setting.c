// flags: -I../include --link ../src/settings.c --strict
// A value that has been put is found.
#include <assert.h>

#include "settings.h"

void test(struct setting *list, int key, int value) {
    if (put_setting(&list, key, value) == 0)
        assert(find_setting(list, key)->value == value);
}
