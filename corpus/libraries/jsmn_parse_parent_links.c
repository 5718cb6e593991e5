// expect: safe
// flags: -I$LIBRARIES/jsmn -I.fetched/jsmn -DJSMN_STRICT -DJSMN_PARENT_LINKS
// The strict build of jsmn_parse follows parent links only to tokens of the array.
#include <limits.h>
#include <jsmn.h>

struct text { char *p; size_t n_p; };

struct tokens { jsmntok_t *p; unsigned n_p; };

void test(struct text js, struct tokens tokens) {
    jsmn_parser parser;
    __VERIFIER_assume(js.n_p <= INT_MAX && tokens.n_p <= INT_MAX);
    jsmn_init(&parser);
    jsmn_parse(&parser, js.p, js.n_p, tokens.p, tokens.n_p);
    __VERIFIER_assert(parser.pos <= js.n_p && parser.toknext <= tokens.n_p);
}
