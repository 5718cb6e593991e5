// expect: safe
// A parsed port is in range and made of digits only.
#include <assert.h>
#include <stddef.h>

extern void __VERIFIER_assume(int);

struct str {
    char *s;
    size_t n_s;
};

static void require_string(const struct str *in)
{
    __VERIFIER_assume(in != NULL && in->n_s > 0);
    for (size_t i = 0; i + 1 < in->n_s; i++)
        __VERIFIER_assume(in->s[i] != 0);
    __VERIFIER_assume(in->s[in->n_s - 1] == 0);
}

static long parse_port(const char *s)
{
    long port = 0;
    if (*s == '\0')
        return -1;
    for (; *s; s++) {
        if (*s < '0' || *s > '9')
            return -1;
        port = port * 10 + (*s - '0');
        if (port > 65535)
            return -1;
    }
    return port;
}

void test(struct str *in)
{
    require_string(in);
    long port = parse_port(in->s);
    if (port == -1)
        return;
    assert(port >= 0 && port <= 65535);
    for (size_t i = 0; i + 1 < in->n_s; i++)
        assert(in->s[i] >= '0' && in->s[i] <= '9');
}
