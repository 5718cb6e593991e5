// expect: unsafe
// flags: --entry main --malloc-never-fails
// Bug: the backward walk has no lower bound.
typedef unsigned long size_t;
extern void *malloc(size_t __size) __attribute__((__nothrow__, __leaf__)) __attribute__((__malloc__));
extern void free(void *__ptr) __attribute__((__nothrow__, __leaf__));
extern int __VERIFIER_nondet_int(void);

char *last_part(char *path) {
    char *p = path;
    while (*p)
        ++p;
    while (p[-1] != '/')
        --p;
    return p;
}

int main() {
    int n = __VERIFIER_nondet_int();
    if (n < 1)
        n = 1;
    char *path = (char *)malloc(n * sizeof(char));
    path[n - 1] = '\0';
    int hidden = *last_part(path) == '.';
    free(path);
    return hidden;
}
