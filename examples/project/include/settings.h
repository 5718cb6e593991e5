#ifndef SETTINGS_H
#define SETTINGS_H

struct setting {
    struct setting *next;
    int key;
    int value;
};

/* Ends the line at its first '#'. */
void strip_comment(char *line);

/* The first setting with this key, or NULL. */
struct setting *find_setting(struct setting *list, int key);

/* Unlinks and frees every setting with this key. */
void remove_settings(struct setting **list, int key);

#endif
