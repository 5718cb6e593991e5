// The bytes of integers, and integers made of bytes.
struct padded { char tag; int value; };

void test(unsigned char byte) {
    unsigned word = 0x01020304;
    long wide = -1;
    unsigned char *view = (unsigned char *)&word, buffer[4] = { 1, 0, 0, 0 };
    struct padded a = { 1, 2 }, b;
    view[1] = byte;
    ((signed char *)&wide)[7] = 0;
    __VERIFIER_assert(view[0] == 4 && view[1] == byte && wide > 0 && *(int *)&word > 0);
    *(unsigned short *)(buffer + 2) = 0x0201;
    __VERIFIER_assert(*(unsigned *)buffer == 0x02010001);
    b = a;
    __VERIFIER_assert(((char *)&b)[4] == 2);
}
