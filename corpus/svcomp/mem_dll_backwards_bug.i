// expect: unsafe
// flags: --entry main --malloc-never-fails
// Bug: the first node's back link is never initialised.
typedef unsigned long size_t;
extern void *malloc(size_t);
extern void free(void *);
extern int __VERIFIER_nondet_int();

struct item {
    struct item *next;
    struct item *prev;
};

int main() {
    struct item *tail = malloc(sizeof(*tail));
    tail->next = ((void *)0);
    while (__VERIFIER_nondet_int()) {
        struct item *it = malloc(sizeof(*it));
        it->next = ((void *)0);
        it->prev = tail;
        tail->next = it;
        tail = it;
    }
    while (tail) {
        struct item *dead = tail;
        tail = tail->prev;
        free(dead);
    }
    return 0;
}
