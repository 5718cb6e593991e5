// expect: safe
// flags: -I$LIBRARIES/jsmn -I.fetched/jsmn
// Without a token array, jsmn_parse counts at most one token for each byte.
#include <limits.h>
#include <jsmn.h>

struct text { char *p; size_t n_p; };

void test(struct text js) {
    jsmn_parser parser;
    __VERIFIER_assume(js.n_p <= INT_MAX);
    jsmn_init(&parser);
    int count = jsmn_parse(&parser, js.p, js.n_p, NULL, 0);
    __VERIFIER_assert(count >= JSMN_ERROR_PART && count <= (int)js.n_p);
}
