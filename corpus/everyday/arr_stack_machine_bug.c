// expect: unsafe
// Bug: the binary operator checks for one operand.
#include <stddef.h>
#include <stdint.h>

struct bytes {
    uint8_t *data;
    size_t n_data;
};

enum { PUSH, ADD, DROP, HALT };

static unsigned run(const uint8_t *code, size_t len) {
    unsigned stack[8];
    int sp = 0;
    for (size_t pc = 0; pc < len;) {
        switch (code[pc++] & 3) {
        case PUSH:
            if (sp == 8 || pc == len)
                return 0;
            stack[sp++] = code[pc++];
            break;
        case ADD:
            if (sp < 1)
                return 0;
            sp--;
            stack[sp - 1] += stack[sp];
            break;
        case DROP:
            if (sp > 0)
                sp--;
            break;
        default:
            return sp ? stack[sp - 1] : 0;
        }
    }
    return 0;
}

void test(struct bytes *program) {
    if (program)
        run(program->data, program->n_data);
}
