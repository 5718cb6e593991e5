// <errno.h>. A model changes errno wherever its manual page says that the function may.

enum { EAGAIN = 11, EDOM = 33, EINVAL = 22, ENOMEM = 12, EOVERFLOW = 75, ERANGE = 34, LAST_ERROR = 133 };

static int __errno;
int *__errno_location(void) __attribute__((needs(__may_set_range_error)));
int *__errno_location(void) { return &__errno; }

// Gives the result, or else sets errno and gives -1.
static long __unless_failed(long result) {
    long error = __between(__any(), 0, LAST_ERROR);
    __errno = error ? (int)error : __errno;
    return error ? -1 : result;
}

static void __may_set_range_error(void) {
    long error = __open();
    __errno = error == EDOM || error == ERANGE ? error : __errno;
}
