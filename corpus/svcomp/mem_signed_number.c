// expect: safe
// flags: --entry main --malloc-never-fails
// Parsing blanks, a sign and digits from a fixed large buffer.
#include <stdlib.h>
#define SIZE 100000

unsigned parse(const char *p) {
    unsigned v = 0;
    int neg = 0;
    while (*p == ' ')
        p++;
    if (*p == '-' || *p == '+')
        neg = *p++ == '-';
    while (*p >= '0' && *p <= '9')
        v = v * 10 + (*p++ - '0');
    return neg ? -v : v;
}

int main() {
    char *line = malloc(SIZE);
    line[SIZE - 1] = '\0';
    unsigned v = parse(line);
    free(line);
    return v == 0;
}
