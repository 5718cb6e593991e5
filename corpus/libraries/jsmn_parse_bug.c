// expect: unsafe
// flags: -I$LIBRARIES/jsmn -I.fetched/jsmn
// sample: max-len=40
// The caller gives jsmn_parse the size of the token array in bytes, not in tokens.
#include <limits.h>
#include <jsmn.h>

struct text { char *p; size_t n_p; };

void test(struct text js) {
    jsmn_parser parser;
    jsmntok_t tokens[4];
    jsmn_init(&parser);
    jsmn_parse(&parser, js.p, js.n_p, tokens, sizeof tokens);
}
