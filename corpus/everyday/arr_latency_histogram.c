// expect: safe
// Every latency lands in one of eight buckets.
#include <assert.h>
#include <stddef.h>

struct log {
    unsigned *ms;
    size_t n_ms;
};

enum { BUCKETS = 8 };

void test(struct log *log)
{
    size_t hist[BUCKETS] = { 0 };
    if (!log)
        return;
    for (size_t i = 0; i < log->n_ms; i++) {
        unsigned b = log->ms[i] / 4;
        if (b >= BUCKETS)
            b = BUCKETS - 1;
        hist[b]++;
    }
    for (int b = 0; b < BUCKETS; b++)
        assert(hist[b] <= log->n_ms);
}
