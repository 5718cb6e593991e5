
// On x86-64 this comes back in the register for an integer and in that for a floating-point value.
struct goatherd_either {
    unsigned long integer;
    double real;
};

static struct goatherd_either goatherd_callback(void) {
    struct goatherd_either result = {goatherd_next(goatherd_callback_answers)};
    __builtin_memcpy(&result.real, &result.integer, sizeof result.real);
    return result;
}
