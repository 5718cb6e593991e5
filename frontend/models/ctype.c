// <ctype.h>, in the C locale.

// The classes of the C locale, with the bits that the macros of glibc's <ctype.h> test, for -128 to 255.
enum {
    BLANK = 0x1, CNTRL = 0x2, PUNCT = 0x4, ALNUM = 0x8, UPPER = 0x100, LOWER = 0x200, ALPHA = 0x400, DIGIT = 0x800,
    XDIGIT = 0x1000, SPACE = 0x2000, PRINT = 0x4000, GRAPH = 0x8000,
    MARK = PRINT | GRAPH | PUNCT, LETTER = PRINT | GRAPH | ALNUM | ALPHA,
};
static const unsigned short __classes[384] = {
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
static const unsigned short *const __class_table = __classes + 128;
const unsigned short *const *__ctype_b_loc(void) __attribute__((needs(__class_table)));

// As a function, a test may give any value but 0 for yes.
static int __truth(int holds) {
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

int isascii(int c) { return c >= 0 && c < 128; }
int toascii(int c) { return c & 127; }
