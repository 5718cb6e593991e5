// <stdarg.h>. A variadic call puts its arguments in an array, with one more element at its end.

enum __kind { NO_ARGUMENT, INTEGER_ARGUMENT, POINTER_ARGUMENT, DOUBLE_ARGUMENT, OTHER_ARGUMENT };
typedef struct {
    int kind, size;
    unsigned long integer;
    void *pointer;
    double real;
} __argument;

// It has the size of gcc's.
struct __va_list_tag {
    const __argument *next;
    long unused[2];
};
typedef struct __va_list_tag __builtin_va_list[1];

static void va_start(struct __va_list_tag *list, const __argument *first) { list->next = first; }
static void va_copy(struct __va_list_tag *to, struct __va_list_tag *from) { to->next = from->next; }
static void va_end(struct __va_list_tag *list) { list->next = 0; }

static const __argument *__next_argument(struct __va_list_tag *list, int size, int is_double) {
    const __argument *next = list->next;
    __require_argument(next->size == size && (next->kind == DOUBLE_ARGUMENT) == is_double);
    __require_modelled(next->kind != OTHER_ARGUMENT, "taking a struct for a number or a pointer");
    list->next = next + 1;
    return next;
}
static unsigned long __next_integer(struct __va_list_tag *list, int size) {
    const __argument *next = __next_argument(list, size, 0);
    __require_modelled(!next->pointer, "taking a variadic pointer for an integer");
    return next->integer;
}
static void *__next_pointer(struct __va_list_tag *list, int size) {
    const __argument *next = __next_argument(list, size, 0);
    __require_modelled(!next->integer, "taking a variadic integer for a pointer");
    return next->pointer;
}
static double __next_double(struct __va_list_tag *list, int size) { return __next_argument(list, size, 1)->real; }

// The elaborator turns `va_arg` into one of these.
static void va_arg(void) __attribute__((needs(__next_integer, __next_pointer, __next_double)));
