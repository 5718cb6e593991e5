// Models of C library functions. They are inlined and proved through like the code that calls them.
// A name that starts with two underscores cannot be called from a harness.

typedef unsigned long size_t;

// The byte loops behind memcpy, memmove and memset, for when they do not move whole cells of one type.
void __copy(unsigned char *to, const unsigned char *from, size_t n, int downwards) {
    if (downwards)
        for (; n > 0; n--) to[n - 1] = from[n - 1];
    else
        for (size_t i = 0; i < n; i++) to[i] = from[i];
}
void __fill(unsigned char *to, unsigned char byte, size_t n) {
    for (size_t i = 0; i < n; i++) to[i] = byte;
}

// C fixes only the sign of a comparison, and libraries and compilers do differ in the rest.
int __order(unsigned char a, unsigned char b) {
    if (a == b) return 0;
    int any;
    return a < b ? (any < 0 ? any : -1) : (any > 0 ? any : 1);
}

void *realloc(void *old, size_t n) {
    size_t kept = __block_size(old);
    if (old && n == 0) {
        free(old);
        return 0;
    }
    void *block = malloc(n);
    if (block && old) {
        memcpy(block, old, kept < n ? kept : n);
        free(old);
    }
    return block;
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
char *strcat(char *to, const char *from) {
    stpcpy(to + strlen(to), from);
    return to;
}
char *strncat(char *to, const char *from, size_t limit) {
    char *end = to + strlen(to);
    size_t n = 0;
    for (; n < limit && from[n]; n++) end[n] = from[n];
    end[n] = 0;
    __check_apart(end, n + 1, from, n + (n < limit));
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

int abs(int x) { return x < 0 ? -x : x; }
long labs(long x) { return x < 0 ? -x : x; }
long llabs(long x) { return x < 0 ? -x : x; }

// The classes of the C locale, with the bits that the macros of glibc's <ctype.h> test, for -128 to 255.
enum {
    BLANK = 0x1, CNTRL = 0x2, PUNCT = 0x4, ALNUM = 0x8, UPPER = 0x100, LOWER = 0x200, ALPHA = 0x400, DIGIT = 0x800,
    XDIGIT = 0x1000, SPACE = 0x2000, PRINT = 0x4000, GRAPH = 0x8000,
    MARK = PRINT | GRAPH | PUNCT, LETTER = PRINT | GRAPH | ALNUM | ALPHA,
};
const unsigned short __classes[384] = {
    [128 + 0 ... 128 + 8] = CNTRL,
    [128 + '\t'] = CNTRL | SPACE | BLANK,
    [128 + '\n' ... 128 + '\r'] = CNTRL | SPACE,
    [128 + 14 ... 128 + 31] = CNTRL,
    [128 + ' '] = PRINT | SPACE | BLANK,
    [128 + '!' ... 128 + '/'] = MARK,
    [128 + '0' ... 128 + '9'] = PRINT | GRAPH | ALNUM | DIGIT | XDIGIT,
    [128 + ':' ... 128 + '@'] = MARK,
    [128 + 'A' ... 128 + 'F'] = LETTER | UPPER | XDIGIT,
    [128 + 'G' ... 128 + 'Z'] = LETTER | UPPER,
    [128 + '[' ... 128 + '`'] = MARK,
    [128 + 'a' ... 128 + 'f'] = LETTER | LOWER | XDIGIT,
    [128 + 'g' ... 128 + 'z'] = LETTER | LOWER,
    [128 + '{' ... 128 + '~'] = MARK,
    [128 + 127] = CNTRL,
};
const unsigned short *const __class_table = __classes + 128;

// As a function, a test may give any value but 0 for yes.
int __truth(int holds) {
    int any;
    return !holds ? 0 : any ? any : 1;
}
int isalnum(int c) { return __truth(__class_table[c] & ALNUM); }
int isalpha(int c) { return __truth(__class_table[c] & ALPHA); }
int isblank(int c) { return __truth(__class_table[c] & BLANK); }
int iscntrl(int c) { return __truth(__class_table[c] & CNTRL); }
int isdigit(int c) { return __truth(__class_table[c] & DIGIT); }
int isgraph(int c) { return __truth(__class_table[c] & GRAPH); }
int islower(int c) { return __truth(__class_table[c] & LOWER); }
int isprint(int c) { return __truth(__class_table[c] & PRINT); }
int ispunct(int c) { return __truth(__class_table[c] & PUNCT); }
int isspace(int c) { return __truth(__class_table[c] & SPACE); }
int isupper(int c) { return __truth(__class_table[c] & UPPER); }
int isxdigit(int c) { return __truth(__class_table[c] & XDIGIT); }

// glibc maps a negative char, other than EOF, to the unsigned char with the same bits.
int tolower(int c) { return c >= 'A' && c <= 'Z' ? c + 32 : c >= -128 && c < -1 ? c + 256 : c; }
int toupper(int c) { return c >= 'a' && c <= 'z' ? c - 32 : c >= -128 && c < -1 ? c + 256 : c; }

long __builtin_expect(long value, long likely) { return value; }
