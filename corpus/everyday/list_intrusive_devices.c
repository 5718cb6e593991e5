// expect: safe
// Records are reached from embedded links and freed.
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);

struct hook {
    struct hook *next;
};

struct device {
    int irq;
    struct hook hook;
};

#define DEVICE_OF(h) ((struct device *)((char *)(h) - offsetof(struct device, hook)))

void test(void)
{
    struct hook *registry = NULL;
    while (__VERIFIER_nondet_bool()) {
        struct device *d = malloc(sizeof *d);
        if (!d)
            break;
        d->irq = __VERIFIER_nondet_int() & 15;
        d->hook.next = registry;
        registry = &d->hook;
    }
    while (registry) {
        struct hook *h = registry;
        registry = h->next;
        assert(DEVICE_OF(h)->irq < 16);
        free(DEVICE_OF(h));
    }
}
