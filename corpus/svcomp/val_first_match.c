// expect: safe
// flags: --entry main --malloc-never-fails
// Nothing before the index found equals the key.
#include <stdlib.h>
extern void abort(void);
void reach_error() {}
void __VERIFIER_assert(int cond) {
    if (!cond) {
        reach_error();
        abort();
    }
}
extern int __VERIFIER_nondet_int();

int SIZE;

int main() {
    SIZE = __VERIFIER_nondet_int();
    if (SIZE > 1) {
        int *a = malloc(sizeof(int) * SIZE);
        int key = __VERIFIER_nondet_int();
        int pos = 0;
        while (pos < SIZE && a[pos] != key)
            pos++;
        for (int x = 0; x < pos; x++)
            __VERIFIER_assert(a[x] != key);
        if (pos < SIZE)
            __VERIFIER_assert(a[pos] == key);
        free(a);
    }
    return 0;
}
