// expect: safe
// Splitting interleaved samples puts each in its channel.
#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

struct audio {
    int16_t *pcm;
    size_t n_pcm;
};

void test(struct audio *a)
{
    if (!a)
        return;
    size_t frames = a->n_pcm / 2;
    int16_t *left = malloc(frames * sizeof *left);
    int16_t *right = malloc(frames * sizeof *right);
    if (left && right) {
        for (size_t f = 0; f < frames; f++) {
            left[f] = a->pcm[2 * f];
            right[f] = a->pcm[2 * f + 1];
        }
        for (size_t i = 0; i < 2 * frames; i++)
            assert(a->pcm[i] == (i % 2 ? right : left)[i / 2]);
    }
    free(left);
    free(right);
}
