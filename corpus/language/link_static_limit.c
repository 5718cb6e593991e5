// expect: safe
// flags: --link parts/ring_limit.c
// sample: skip the sampler does not link other files
// Each file has its own static `limit`: the linked one, 8, bounds the index.
static unsigned limit = 100;
unsigned ring_clamp(unsigned index);
void test(unsigned index) {
    char ring[8] = {0};
    ring[ring_clamp(index)] = 1;
    __VERIFIER_assert(limit == 100);
}
