// A copy of a string has the same characters, and making it is memory-safe, for strings of every length.
#include <assert.h>
#include <stdlib.h>

static char *duplicate(const char *text) {
    size_t length = 0;
    while (text[length])
        length++;
    char *copy = malloc(length + 1); // try it without the + 1
    if (copy)
        for (size_t i = 0; i <= length; i++)
            copy[i] = text[i];
    return copy;
}

// To Goatherd, a pointer `text` beside an integer `n_text` is an array of that many items.
struct buffer { char *text; size_t n_text; };

void test(struct buffer input) {
    if (input.n_text == 0 || input.text[input.n_text - 1] != '\0')
        return;
    char *copy = duplicate(input.text);
    if (!copy)
        return;
    for (size_t i = 0; input.text[i]; i++)
        assert(copy[i] == input.text[i]);
    free(copy);
}
