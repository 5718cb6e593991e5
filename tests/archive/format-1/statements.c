// Every statement, scope and storage class.
extern int undefined;
static int total = 2 + 3, *address = &total;
const volatile int port;

static int next(void) {
    static int count;
    return ++count;
}

static int forgets(int x) {
    if (x)
        return 1;
}

void test(int choice) {
    int sum = 0, unset;
    register int i;
    for (i = 0; i < 4; i++) {
        if (i == 1)
            continue;
        else if (i == 3)
            break;
        sum += i;
    }
    for (int j = 0;; j++)
        if (j)
            break;
    while (i > 0)
        i--;
    do
        i++;
    while (i < 2);
again:
    if (++i < 4)
        goto again;
    goto past;
    sum = 100;
past:;
    switch (choice) {
    case 0:
        sum++;
        __attribute__((fallthrough));
    case 1:
    case 2 ... 4:
        sum++;
        break;
    default:
        sum += 3;
    }
    {
        typedef short sum_t;
        sum_t sum = 7;
        __typeof__(sum) same = ({ int t = sum; t + 1; });
        __VERIFIER_assert(same == 8);
    }
    (void)forgets(choice);
    next();
    if (port != port)
        return;
    __VERIFIER_assert(sum >= 3 && sum <= 5 && i == 4 && next() == 2 && *address == 5);
    __VERIFIER_assert(unset == unset && undefined == undefined && __func__[0] == 't');
}
