// <unistd.h> and <sys/socket.h>. The whole buffer must be valid, however little of it is used.

// -1, or any count up to `size`.
static long __transferred(size_t size) {
    size_t count = __between(__any(), 0, 0x7fffffffffffffff);
    return __unless_failed(count < size ? count : size);
}

long write(int file, const void *from, size_t size) {
    __check_readable(from, size);
    return __transferred(size);
}
long send(int socket, const void *from, size_t size, int flags) { return write(socket, from, size); }

long read(int file, void *to, size_t size) {
    __check_writable(to, size);
    long count = __transferred(size);
    if (count > 0) __fill_data(to, count);
    return count;
}
// With MSG_TRUNC, the result is the length of the whole datagram.
long recv(int socket, void *to, size_t size, int flags) {
    long count = read(socket, to, size);
    return flags & 0x20 && count >= 0 && (size_t)count == size ? __between(__any(), count, 0x7fffffffffffffff) : count;
}
