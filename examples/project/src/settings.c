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

void remove_settings(struct setting **list, int key) {
    while (*list) {
        struct setting *setting = *list;
        if (setting->key == key) {
            *list = setting->next;
            free(setting);
        } else {
            list = &setting->next;
        }
    }
}
