// flags: -I../include
// After strip_comment, the line has no '#'.
#include <assert.h>

#include "../src/settings.c"

struct buffer { char *line; size_t n_line; };

void test(struct buffer input) {
    if (input.n_line == 0 || input.line[input.n_line - 1] != '\0')
        return;
    strip_comment(input.line);
    for (size_t i = 0; input.line[i]; i++)
        assert(input.line[i] != '#');
}
