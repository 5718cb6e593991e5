// expect: unsafe
// flags: --link parts/ring_limit.c
// sample: skip the sampler does not link other files
// The linked file clamps to its own static `limit` of 8, not to this file's 4.
static unsigned limit = 4;
unsigned ring_clamp(unsigned index);
void test(unsigned index) {
    char ring[4] = {0};
    ring[ring_clamp(index)] = 1;
    __VERIFIER_assert(limit == 4);
}
