// expect: safe
// flags: -I$LIBRARIES/jsmn -I.fetched/jsmn
// Each token of a successful jsmn_parse is a span of the text.
#include <limits.h>
#include <jsmn.h>

struct text { char *p; size_t n_p; };

struct tokens { jsmntok_t *p; unsigned n_p; };

void test(struct text js, struct tokens tokens) {
    jsmn_parser parser;
    __VERIFIER_assume(js.n_p <= INT_MAX && tokens.n_p <= INT_MAX);
    jsmn_init(&parser);
    int count = jsmn_parse(&parser, js.p, js.n_p, tokens.p, tokens.n_p);
    for (int i = 0; i < count; i++)
        __VERIFIER_assert(0 <= tokens.p[i].start && tokens.p[i].start <= tokens.p[i].end && tokens.p[i].end <= (int)js.n_p);
}
