// The models of the memory functions.
struct pair { int *pointer; long value; };

void test(char c) {
    char bytes[4] = "abc", other[4];
    struct pair from = { 0, 5 }, to;
    unsigned word;
    memset(other, c, sizeof other);
    memcpy(other, bytes, 2);
    memmove(bytes + 1, bytes, 2);
    __builtin_memcpy(&to, &from, sizeof to);
    memset(&from, 0, sizeof from);
    __VERIFIER_assert(other[3] == c && bytes[2] == 'b' && to.value == 5 && !from.pointer);
    memcpy(&word, "\1\0\0", 4);
    __VERIFIER_assert(word == 1);
    memset(&word, 1, 2);
    __VERIFIER_assert(word == 257);
    __VERIFIER_assert(memcmp(bytes, other, 2) < 0);
    __VERIFIER_assert(memchr(bytes, 'b', 3) == bytes + 2);
    int *grown = realloc(0, sizeof *grown);
    if (!grown)
        return;
    *grown = 3;
    grown = realloc(grown, 2 * sizeof *grown);
    __VERIFIER_assert(!grown || *grown == 3);
    __VERIFIER_assert(abs(c) >= 0 && labs(-2) == 2 && llabs(3) == 3);
}
