// Structs, arrays, literals, initialisers and pointers into all of them.
struct point { int x; short y; };
struct shape {
    char name[4];
    struct point corners[2];
    struct { long area; };
    struct shape *next;
    double weight;
};
struct packet { unsigned length; unsigned char data[]; };

static const unsigned char squares[8] = { 0, 1, 4, [4] = 16, 25 };
static struct shape origin = { "o", { { 1, 2 }, [1].y = 4 }, { 9 }, &origin };
static const char *const names[] = { "one", "tw" "o" };

static struct point swapped(struct point p) { return (struct point){ .x = p.y, .y = (short)p.x }; }

void test(unsigned char n) {
    struct shape copy = origin, *p = &copy;
    struct point q = swapped(copy.corners[0]), r;
    int grid[2][3] = { 1, 2, 3, 4 }, *cell = &grid[1][0], **link = &cell;
    char text[] = "abc";
    r = q;
    p->corners[1] = r;
    **link += 1;
    __VERIFIER_assert(p->next->area == 9 && copy.name[0] == 'o' && copy.corners[1].x == 2 && origin.corners[1].y == 4);
    __VERIFIER_assert(grid[1][0] == 5 && 2[grid[1]] == 0 && cell - grid[0] == 3 && cell > grid[0] && cell != 0);
    __VERIFIER_assert(squares[n & 7] <= 25 && names[1][2] == 'o' && sizeof text == 4 && *(text + 3) == 0);
    __VERIFIER_assert(*(int[]){ 7, 8 } == 7);

    struct point *corner = &copy.corners[0];
    __VERIFIER_assert((struct shape *)((char *)corner - __builtin_offsetof(struct shape, corners)) == p);

    __VERIFIER_assert((unsigned long)&((struct point *)0)->y == 4);

    int variable[n + 1];
    variable[n] = 3;
    char *scratch = alloca(n + 1);
    scratch[n] = 1;
    __VERIFIER_assert(sizeof variable == 4 * (n + 1ul) && variable[n] + scratch[n] == 4);

    struct packet *packet = malloc(sizeof *packet + 2);
    if (packet)
        packet->data[1] = packet->length = 2;
    free(packet);
}
