
void *goatherd_system_calloc(unsigned long, unsigned long) __asm__("calloc");
void goatherd_system_free(void *) __asm__("free");
unsigned long goatherd_system_size(void *) __asm__("malloc_usable_size");
void *goatherd_system_map(unsigned long, unsigned long, int, int, int, long) __asm__("mmap");
void __asan_poison_memory_region(const volatile void *, unsigned long) __attribute__((weak));
void __asan_unpoison_memory_region(const volatile void *, unsigned long) __attribute__((weak));
int __asan_address_is_poisoned(const volatile void *) __attribute__((weak));

enum { GOATHERD_PAGE = 4096, GOATHERD_ENOMEM = 12, GOATHERD_EINVAL = 22 };

// The blocks of the input come first.
static long goatherd_blocks;

static void goatherd_forbid(void *start, unsigned long size) {
    if (__asan_poison_memory_region)
        __asan_poison_memory_region(start, size);
}

// Maps the pages around the block, which count as outside it.
static void *goatherd_map(struct goatherd_place *place, unsigned long size) {
    enum { READ_AND_WRITE = 3, PRIVATE_ANONYMOUS = 0x22 };
    unsigned long first = (place->address / GOATHERD_PAGE - 1) * GOATHERD_PAGE, length = size + 3 * GOATHERD_PAGE;
    void *pages = goatherd_system_map(first, length, READ_AND_WRITE, PRIVATE_ANONYMOUS, -1, 0);
    if ((unsigned long)pages != first) {
        goatherd_print(2, "a block cannot have the address %#lx here\n", place->address);
        goatherd_ignore();
    }
    goatherd_forbid(pages, length);
    if (__asan_unpoison_memory_region)
        __asan_unpoison_memory_region((void *)place->address, size);
    place->size = size;
    place->is_live = 1;
    return (void *)place->address;
}

// The next block, full of zeros.
static void *goatherd_block(unsigned long size) {
    long number = goatherd_blocks++;
    for (struct goatherd_place *place = goatherd_places; place->number >= 0; place++)
        if (place->number == number)
            return goatherd_map(place, size);
    void *block = goatherd_system_calloc(size ? size : 1, 1);
    if (!block) {
        goatherd_print(2, "a block of %lu bytes cannot be had here\n", size);
        goatherd_ignore();
    }
    // AddressSanitizer would let one byte of an empty block be used.
    if (size == 0)
        goatherd_forbid(block, 1);
    return block;
}

// Null unless it is one of the blocks whose address matters.
static struct goatherd_place *goatherd_place_of(void *block) {
    for (struct goatherd_place *place = goatherd_places; place->number >= 0; place++)
        if (place->address == (unsigned long)block) {
            goatherd_check(place->is_live, "a block is freed twice");
            return place;
        }
    return 0;
}

void goatherd_free(void *block) {
    struct goatherd_place *place = goatherd_place_of(block);
    if (!place)
        return goatherd_system_free(block);
    place->is_live = 0;
    goatherd_forbid(block, place->size);
}

static unsigned long goatherd_size_of(void *block) {
    struct goatherd_place *place = goatherd_place_of(block);
    if (place)
        return place->size;
    unsigned long size = goatherd_system_size(block);
    return __asan_address_is_poisoned && __asan_address_is_poisoned(block) ? 0 : size;
}

void *goatherd_malloc(unsigned long size) {
    int is_refused = goatherd_next(goatherd_refusals), is_too_large = size > -1ul / 2;
    goatherd_check(!(is_too_large && GOATHERD_MALLOC_NEVER_FAILS), "an allocation is larger than any object can be");
    if (is_refused || is_too_large) {
        *goatherd_errno() = GOATHERD_ENOMEM;
        return 0;
    }
    long number = goatherd_blocks;
    return goatherd_fill(goatherd_block(size), size, goatherd_heap_cells, number);
}

static unsigned long goatherd_product(unsigned long count, unsigned long size) {
    unsigned long total;
    return __builtin_mul_overflow(count, size, &total) ? -1ul : total;
}

void *goatherd_calloc(unsigned long count, unsigned long size) {
    return goatherd_malloc(goatherd_product(count, size));
}

void *goatherd_realloc(void *old, unsigned long size) {
    unsigned long kept = old ? goatherd_size_of(old) : 0;
    void *block = old && size == 0 ? 0 : goatherd_malloc(size);
    if (block && old)
        __builtin_memcpy(block, old, kept < size ? kept : size);
    if (block || size == 0)
        goatherd_free(old);
    return block;
}

void *goatherd_reallocarray(void *old, unsigned long count, unsigned long size) {
    return goatherd_realloc(old, goatherd_product(count, size));
}

// A block that needs more than the usual alignment is among those whose address matters.
void *goatherd_aligned_alloc(unsigned long alignment, unsigned long size) {
    goatherd_check(__builtin_popcountl(alignment) == 1, "an alignment is no power of two");
    goatherd_check(size % alignment == 0, "a size is no multiple of its alignment");
    return goatherd_malloc(size);
}

int goatherd_posix_memalign(void **result, unsigned long alignment, unsigned long size) {
    if (alignment < sizeof(void *) || __builtin_popcountl(alignment) != 1)
        return GOATHERD_EINVAL;
    void *block = goatherd_malloc(size);
    if (!block)
        return GOATHERD_ENOMEM;
    *result = block;
    return 0;
}

char *goatherd_strndup(const char *text, unsigned long limit) {
    unsigned long length = 0;
    while (length < limit && text[length])
        length++;
    char *copy = goatherd_malloc(length + 1);
    return copy ? __builtin_memcpy(copy, text, length) : 0;
}

char *goatherd_strdup(const char *text) {
    return goatherd_strndup(text, -1ul);
}
