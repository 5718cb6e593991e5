// expect: safe
// flags: -I$LIBRARIES/http-parser -I.fetched/http-parser
// The spans that http_parser_execute hands to callbacks lie inside the input.
#include "http_parser.c"

struct text { char *p; size_t n_p; };

static int on_span(http_parser *parser, const char *at, size_t length) {
    struct text *in = parser->data;
    __VERIFIER_assert(in->p <= at && at + length <= in->p + in->n_p);
    return 0;
}

void test(struct text in) {
    http_parser parser;
    http_parser_settings settings = {.on_url = on_span, .on_header_field = on_span, .on_body = on_span};
    __VERIFIER_assume(in.n_p > 0);
    http_parser_init(&parser, HTTP_BOTH);
    parser.data = &in;
    http_parser_execute(&parser, &settings, in.p, in.n_p);
}
