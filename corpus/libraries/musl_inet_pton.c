// expect: safe
// flags: -I$LIBRARIES/musl -I.fetched/musl
// musl's inet_pton parses any string as an IPv6 address into 16 bytes, or rejects it.
#include <arpa/inet.h>
#define inet_pton musl_inet_pton
#include "network/inet_pton.c"

struct text { char *p; size_t n_p; };

/* Makes an arbitrary C string of the buffer, as CBMC harnesses do. */
static char *string_of(struct text t) {
    __VERIFIER_assume(t.n_p > 0);
    t.p[t.n_p - 1] = 0;
    return t.p;
}

void test(struct text t) {
    unsigned char address[16];
    int result = musl_inet_pton(AF_INET6, string_of(t), address);
    __VERIFIER_assert(result == 0 || result == 1);
}
