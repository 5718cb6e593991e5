// expect: safe
// flags: -I$LIBRARIES/jsmn -I.fetched/jsmn
// jsmn_parse stays inside the text and the token array, and reports no more tokens than fit.
#include <limits.h>
#include <jsmn.h>

struct text { char *p; size_t n_p; };

struct tokens { jsmntok_t *p; unsigned n_p; };

void test(struct text js, struct tokens tokens) {
    jsmn_parser parser;
    __VERIFIER_assume(js.n_p <= INT_MAX && tokens.n_p <= INT_MAX);
    jsmn_init(&parser);
    int count = jsmn_parse(&parser, js.p, js.n_p, tokens.p, tokens.n_p);
    __VERIFIER_assert(count <= (int)tokens.n_p);
}
