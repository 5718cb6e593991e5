// expect: unsafe
// Bug: high samples are set to one above the limit.
#include <assert.h>

struct pcm {
    short *samples;
    unsigned n_samples;
};

static unsigned limit(struct pcm *p, short lo, short hi)
{
    unsigned clipped = 0;
    for (short *s = p->samples; s < p->samples + p->n_samples; ++s) {
        if (*s < lo) {
            *s = lo;
            clipped++;
        } else if (*s > hi) {
            *s = hi + 1;
            clipped++;
        }
    }
    return clipped;
}

void test(struct pcm *p, short lo, short hi)
{
    if (!p || lo > hi)
        return;
    assert(limit(p, lo, hi) <= p->n_samples);
    assert(limit(p, lo, hi) == 0);
}
