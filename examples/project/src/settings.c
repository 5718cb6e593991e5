#include "settings.h"

#include <stdlib.h>

void strip_comment(char *line) {
    while (*line && *line != '#')
        line++;
    *line = '\0';
}

struct setting *find_setting(struct setting *list, int key) {
    while (list && list->key != key)
        list = list->next;
    return list;
}

int put_setting(struct setting **list, int key, int value) {
    struct setting *setting = find_setting(*list, key);
    if (!setting) {
        setting = malloc(sizeof *setting);
        if (!setting)
            return -1;
        setting->key = key;
        setting->next = *list;
        *list = setting;
    }
    setting->value = value;
    return 0;
}
