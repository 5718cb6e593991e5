// Sets up the standard streams of a native run, on a pair of sockets of its own.

static void set_input(const char *data, int end) {
    int pair[2];
    socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, pair);
    write(pair[1], data, strlen(data));
    dup2(pair[0], 0);
    if (end == ENDS) close(pair[1]);
    if (end == IS_CLOSED) close(0);
}

static void set_output(int end) {
    int pair[2];
    socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, pair);
    dup2(pair[0], 1);
    setvbuf(stdout, 0, _IONBF, 0);
    while (end == WOULD_BLOCK && write(1, (char[4096]){0}, 4096) > 0) {}
    if (end == IS_CLOSED) close(1);
    errno = 0;
}
