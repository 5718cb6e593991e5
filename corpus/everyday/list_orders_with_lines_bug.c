// expect: unsafe
// Bug: an order without lines ends the pass.
#include <assert.h>

typedef struct Item {
    int quantity;
    struct Item *next;
} Item;

typedef struct Order {
    Item *items;
    struct Order *next;
} Order;

static void sanitise(Order *o) {
    for (; o && o->items; o = o->next)
        for (Item *i = o->items; i; i = i->next)
            if (i->quantity < 0)
                i->quantity = 0;
}

void test(Order *orders) {
    sanitise(orders);
    for (Order *o = orders; o; o = o->next)
        for (Item *i = o->items; i; i = i->next)
            assert(i->quantity >= 0);
}
