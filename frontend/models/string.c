// <string.h> and <strings.h>.

// C fixes only the sign of a comparison, and libraries and compilers do differ in the rest.
static int __order(unsigned char a, unsigned char b) {
    if (a == b) return 0;
    int any;
    return a < b ? (any < 0 ? any : -1) : (any > 0 ? any : 1);
}

int memcmp(const unsigned char *a, const unsigned char *b, size_t n) {
    __check_readable(a, n);
    __check_readable(b, n);
    for (size_t i = 0; i < n; i++)
        if (a[i] != b[i]) return __order(a[i], b[i]);
    return 0;
}
void *memchr(const unsigned char *s, int c, size_t n) {
    for (size_t i = 0; i < n; i++)
        if (s[i] == (unsigned char)c) return (void *)(s + i);
    return 0;
}

size_t strlen(const char *s) {
    size_t n = 0;
    while (s[n]) n++;
    return n;
}
size_t strnlen(const char *s, size_t limit) {
    size_t n = 0;
    while (n < limit && s[n]) n++;
    return n;
}
int strcmp(const char *a, const char *b) {
    while (*a && *a == *b) a++, b++;
    return __order(*a, *b);
}
int strncmp(const char *a, const char *b, size_t n) {
    for (size_t i = 0; i < n; i++)
        if (a[i] != b[i] || !a[i]) return __order(a[i], b[i]);
    return 0;
}
char *strchr(const char *s, int c) {
    for (; *s != (char)c; s++)
        if (!*s) return 0;
    return (char *)s;
}
char *strrchr(const char *s, int c) {
    const char *last = 0;
    for (;; s++) {
        if (*s == (char)c) last = s;
        if (!*s) return (char *)last;
    }
}
// The library may read all of a set or of a part, however soon the search ends.
size_t strspn(const char *s, const char *set) {
    strlen(set);
    size_t n = 0;
    while (s[n] && strchr(set, s[n])) n++;
    return n;
}
size_t strcspn(const char *s, const char *set) {
    strlen(set);
    size_t n = 0;
    while (s[n] && !strchr(set, s[n])) n++;
    return n;
}
char *strpbrk(const char *s, const char *set) {
    s += strcspn(s, set);
    return *s ? (char *)s : 0;
}
char *strstr(const char *s, const char *part) {
    for (strlen(part);; s++) {
        size_t n = 0;
        while (part[n] && s[n] == part[n]) n++;
        if (!part[n]) return (char *)s;
        if (!*s) return 0;
    }
}

char *stpcpy(char *to, const char *from) {
    size_t n = 0;
    for (; from[n]; n++) to[n] = from[n];
    to[n] = 0;
    __check_apart(to, n + 1, from, n + 1);
    return to + n;
}
char *strcpy(char *to, const char *from) {
    stpcpy(to, from);
    return to;
}
char *strncpy(char *to, const char *from, size_t limit) {
    size_t n = 0;
    for (; n < limit && from[n]; n++) to[n] = from[n];
    __check_apart(to, limit, from, n + (n < limit));
    memset(to + n, 0, limit - n);
    return to;
}
// The source may not overlap any of the text that results.
char *strcat(char *to, const char *from) __attribute__((needs(__format1_strcat)));
char *strcat(char *to, const char *from) {
    size_t length = strlen(to), n = 0;
    char *end = to + length;
    for (; from[n]; n++) end[n] = from[n];
    end[n] = 0;
    __check_apart(to, length + n + 1, from, n + 1);
    return to;
}
char *strncat(char *to, const char *from, size_t limit) __attribute__((needs(__format1_strncat)));
char *strncat(char *to, const char *from, size_t limit) {
    size_t length = strlen(to), n = 0;
    char *end = to + length;
    for (; n < limit && from[n]; n++) end[n] = from[n];
    end[n] = 0;
    __check_apart(to, length + n + 1, from, n + (n < limit));
    return to;
}
char *strdup(const char *s) {
    size_t size = strlen(s) + 1;
    char *copy = malloc(size);
    if (copy) memcpy(copy, s, size);
    return copy;
}
char *strndup(const char *s, size_t limit) {
    size_t n = strnlen(s, limit);
    char *copy = malloc(n + 1);
    if (!copy) return 0;
    memcpy(copy, s, n);
    copy[n] = 0;
    return copy;
}

void *mempcpy(void *to, const void *from, size_t n) { return (char *)memcpy(to, from, n) + n; }
void *memrchr(const unsigned char *s, int c, size_t n) {
    __check_readable(s, n);
    for (; n > 0; n--)
        if (s[n - 1] == (unsigned char)c) return (void *)(s + n - 1);
    return 0;
}
char *strchrnul(const char *s, int c) {
    while (*s && *s != (char)c) s++;
    return (char *)s;
}

static unsigned char __folded(unsigned char c) { return c >= 'A' && c <= 'Z' ? c + 32 : c; }
int strcasecmp(const char *a, const char *b) {
    while (*a && __folded(*a) == __folded(*b)) a++, b++;
    return __order(__folded(*a), __folded(*b));
}
int strncasecmp(const char *a, const char *b, size_t n) {
    for (size_t i = 0; i < n; i++)
        if (__folded(a[i]) != __folded(b[i]) || !a[i]) return __order(__folded(a[i]), __folded(b[i]));
    return 0;
}

char *strsep(char **rest, const char *set) {
    char *token = *rest;
    if (!token) return 0;
    char *end = token + strcspn(token, set);
    *rest = *end ? end + 1 : 0;
    if (*end) *end = 0;
    return token;
}
char *strtok_r(char *s, const char *set, char **rest) {
    if (!s) s = *rest;
    if (*s) s += strspn(s, set);
    if (!*s) {
        *rest = s;
        return 0;
    }
    char *end = s + strcspn(s, set);
    if (*end) *end++ = 0;
    *rest = end;
    return s;
}
char *strtok(char *s, const char *set) {
    static char *rest;
    return strtok_r(s, set, &rest);
}

// Some text that may not be changed. glibc has one for each number that it knows, and frees any other at the next call.
char *strerror(int number) {
    static char *known[LAST_ERROR + 1], *unknown;
    int is_known = number >= 0 && number <= LAST_ERROR && number != 41 && number != 58;
    if (is_known && known[number]) return known[number];
    size_t length = __between(__any(), 1, 49);
    char *text = __new_object(length + 1);
    __fill_text(text, length, 0);
    text[length] = 0;
    __seal(text, is_known ? 0 : unknown);
    return is_known ? (known[number] = text) : (unknown = text);
}

char *index(const char *s, int c) { return strchr(s, c); }
char *rindex(const char *s, int c) { return strrchr(s, c); }
int bcmp(const void *a, const void *b, size_t n) { return memcmp(a, b, n); }
void bcopy(const void *from, void *to, size_t n) { memmove(to, from, n); }
void bzero(void *to, size_t n) { memset(to, 0, n); }
void explicit_bzero(void *to, size_t n) { memset(to, 0, n); }
int ffs(int x) { return x ? __lowest_bit((unsigned)x, 32) + 1 : 0; }
