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

/* Changes the value of this key, or adds it. Returns 0, or -1 if there is no memory. */
int put_setting(struct setting **list, int key, int value);

#endif
