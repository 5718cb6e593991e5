// expect: safe
// A setting that was set is read back.
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

typedef struct Setting {
    int id;
    long value;
    struct Setting *next;
} Setting;

static Setting *lookup(Setting *s, int id) {
    while (s != NULL && s->id != id)
        s = s->next;
    return s;
}

static bool set(Setting **all, int id, long value) {
    Setting *s = lookup(*all, id);
    if (s == NULL) {
        if ((s = malloc(sizeof *s)) == NULL)
            return false;
        *s = (Setting){ id, value, *all };
        *all = s;
    }
    s->value = value;
    return true;
}

void test(Setting *all, int id, long value, int other) {
    if (set(&all, id, value) && other != id && set(&all, other, 0))
        assert(lookup(all, id)->value == value);
}
