// flags: -I../include
// A key that has been removed is not found.
#include <assert.h>

#include "../src/settings.c"

void test(struct setting *list, int key) {
    remove_settings(&list, key);
    assert(find_setting(list, key) == NULL);
}
