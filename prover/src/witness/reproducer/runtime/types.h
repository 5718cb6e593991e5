const unsigned short **goatherd___ctype_b_loc(void);

// A list of answers, each given a number of times.
struct goatherd_answer {
    unsigned long value;
    long times;
    long spent; // In the first of a list: how many of its entries are used up.
};
unsigned long goatherd_next(struct goatherd_answer *list);
#define goatherd_nondet(type) goatherd_next(goatherd_##type##_answers)

// What `width` bytes hold in the block, or the call, with this number.
struct goatherd_cell {
    long number, offset, width;
    unsigned long value;
};

// A block whose address matters.
struct goatherd_place {
    long number;
    unsigned long address, size;
    int is_live;
};

// What one call of the library gives.
struct goatherd_reply {
    long result;
    int error;
};
