// expect: safe
// flags: -I$LIBRARIES/http-parser -I.fetched/http-parser
// The path that http_parser_parse_url reports is a span of the URL.
#include "http_parser.c"

struct text { char *p; size_t n_p; };

void test(struct text url, _Bool is_connect) {
    struct http_parser_url u;
    __VERIFIER_assume(url.n_p <= UINT16_MAX);
    http_parser_url_init(&u);
    if (http_parser_parse_url(url.p, url.n_p, is_connect, &u) == 0 && (u.field_set & 1 << UF_PATH))
        __VERIFIER_assert(u.field_data[UF_PATH].off + u.field_data[UF_PATH].len <= url.n_p);
}
