// expect: safe
// flags: -I$LIBRARIES/http-parser -I.fetched/http-parser
// http_method_str gives a short, non-empty string for any number.
#include "http_parser.c"

void test(enum http_method method) {
    size_t length = strlen(http_method_str(method));
    __VERIFIER_assert(0 < length && length < 16);
}
