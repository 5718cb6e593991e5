// Calls a harness on each input in a file, under AddressSanitizer, and prints the number of the first that fails.
//
// usage: oracle INPUTS OVERFLOW_FAILS MALLOC_NEVER_FAILS [ONLY]
// The file holds 64-bit numbers. An input is its number of objects, their sizes, its number of cells, and for each cell
// its object, offset, width and value. A width of 0 is a pointer to the object that the value names.
#include <sanitizer/asan_interface.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

void goatherd_call(void **parameters);

static sigjmp_buf next_input;
static int overflow_fails, malloc_never_fails, timeouts;
static long current;
static unsigned long state;

const char *__asan_default_options(void) {
    return "detect_leaks=0:symbolize=0:print_legend=0:allocator_may_return_null=1:max_allocation_size_mb=64:"
           "malloc_context_size=0:strict_memcmp=0:hard_rss_limit_mb=1000";
}

void __asan_on_error(void) {
    // The claim leaves out running out of stack.
    if (strcmp(__asan_get_report_description(), "stack-overflow") != 0)
        dprintf(1, "%ld\n", current);
}

void goatherd_fail(const char *file, int line) {
    dprintf(1, "%ld\n", current);
    _exit(1);
}

void goatherd_ignore(void) {
    siglongjmp(next_input, 1);
}

// The hooks of the compiler's checks. Without --overflow, a run is followed up to its first overflow.
static void overflow(void) {
    overflow_fails ? goatherd_fail("", 0) : goatherd_ignore();
}
void __ubsan_handle_add_overflow() { overflow(); }
void __ubsan_handle_sub_overflow() { overflow(); }
void __ubsan_handle_mul_overflow() { overflow(); }
void __ubsan_handle_negate_overflow() { overflow(); }
void __ubsan_handle_divrem_overflow() { goatherd_fail("", 0); }
void __ubsan_handle_shift_out_of_bounds() { goatherd_fail("", 0); }

static unsigned long draw(unsigned long bound) {
    state = state * 6364136223846793005 + 1442695040888963407;
    return (state >> 33) % bound;
}

unsigned long goatherd_any(void) {
    return draw(8) ? draw(2 + current % 7) : draw(2) ? -draw(3) : state;
}

static char *block(unsigned long size) {
    char *start = malloc(size ? size : 1);
    if (size == 0)
        __asan_poison_memory_region(start, 1);
    return start;
}

static int is_refused(unsigned long size) {
    // No native run says what happens with a block this large.
    if (size > 1 << 24 && (malloc_never_fails || size < 1ul << 63))
        goatherd_ignore();
    return size > 1 << 24 || (!malloc_never_fails && current % 4 == 0 && draw(3) == 0);
}

void *goatherd_malloc(unsigned long size) {
    char *start = is_refused(size) ? 0 : block(size);
    // Half the runs find something else than the sanitizer's pattern in fresh memory.
    for (unsigned long i = 0; start && current % 2 && i < size && i < 256; i++)
        start[i] = draw(2);
    return start;
}

void *goatherd_calloc(unsigned long count, unsigned long size) {
    void *start = goatherd_malloc(__builtin_mul_overflow(count, size, &size) ? -1ul : size);
    return start ? memset(start, 0, size) : 0;
}

void *goatherd_realloc(void *old, unsigned long size) {
    if (size == 0)
        goatherd_ignore();
    return is_refused(size) ? 0 : realloc(old, size);
}

char *goatherd_strdup(const char *text) {
    return is_refused(strlen(text) + 1) ? 0 : strdup(text);
}

char *goatherd_strndup(const char *text, unsigned long limit) {
    return is_refused(strnlen(text, limit) + 1) ? 0 : strndup(text, limit);
}

void goatherd_free(void *start) {
    free(start);
}

// Termination is no part of the claim.
static void on_timeout(int signal) {
    if (++timeouts == 3)
        _exit(0);
    goatherd_ignore();
}

static long take(FILE *file) {
    long number;
    if (fread(&number, sizeof number, 1, file) != 1)
        _exit(0);
    return number;
}

int main(int count, char **arguments) {
    FILE *file = fopen(arguments[1], "rb");
    overflow_fails = atoi(arguments[2]);
    malloc_never_fails = atoi(arguments[3]);
    signal(SIGVTALRM, on_timeout);
    for (;; current++) {
        long objects = take(file);
        void **starts = calloc(objects + 1, sizeof *starts);
        for (long object = 0; object < objects; object++)
            starts[object] = block(take(file));
        for (long cells = take(file); cells > 0; cells--) {
            char *at = starts[take(file)];
            at += take(file);
            long width = take(file), value = take(file);
            width ? memcpy(at, &value, width) : memcpy(at, &starts[value], sizeof *starts);
        }
        state = current;
        if (count > 4 && current != atol(arguments[4]))
            continue;
        setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value.tv_usec = 30000}, 0);
        if (!sigsetjmp(next_input, 1))
            goatherd_call(starts);
        setitimer(ITIMER_VIRTUAL, &(struct itimerval){0}, 0);
    }
}
