// expect: safe
// flags: -I$LIBRARIES/zlib -I.fetched/zlib
// inflate_table builds the table for any 19 code lengths of a dynamic block within 128 entries.
#include "inftrees.c"

struct lengths { unsigned short of[19]; };

void test(struct lengths lengths) {
    code table[128], *next = table;
    unsigned short work[19];
    unsigned bits = 7;
    for (int i = 0; i < 19; i++)
        lengths.of[i] &= 7;
    if (inflate_table(CODES, lengths.of, 19, &next, &bits, work) == 0)
        __VERIFIER_assert(next <= table + 128 && bits <= 7);
}
