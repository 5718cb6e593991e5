// expect: safe
// flags: -I$LIBRARIES/http-parser -I.fetched/http-parser
// http_parser_execute consumes at most the bytes that it is given.
#include "http_parser.c"

struct text { char *p; size_t n_p; };

void test(struct text in) {
    http_parser parser;
    http_parser_settings settings;
    __VERIFIER_assume(in.n_p > 0);
    http_parser_settings_init(&settings);
    http_parser_init(&parser, HTTP_REQUEST);
    __VERIFIER_assert(http_parser_execute(&parser, &settings, in.p, in.n_p) <= in.n_p);
}
