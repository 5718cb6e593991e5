// What the templates call. It is not preprocessed.
void *malloc(unsigned long), *calloc(unsigned long, unsigned long), *realloc(void *, unsigned long);
void free(void *), *memcpy(void *, const void *, unsigned long), *memmove(void *, const void *, unsigned long);
void *memset(void *, int, unsigned long);
int memcmp(const void *, const void *, unsigned long), strcmp(const char *, const char *);
int strncmp(const char *, const char *, unsigned long);
unsigned long strlen(const char *);
char *strcpy(char *, const char *), *strchr(const char *, int), *strdup(const char *);
int isdigit(int), isalpha(int), isspace(int), isalnum(int), isupper(int), ispunct(int), isxdigit(int), isprint(int);
int tolower(int), toupper(int), islower(int), iscntrl(int), isblank(int), isgraph(int), abs(int);
const unsigned short **__ctype_b_loc(void);
char *strcat(char *, const char *), *strncat(char *, const char *, unsigned long), *stpcpy(char *, const char *);
char *strncpy(char *, const char *, unsigned long), *strndup(const char *, unsigned long), *strrchr(const char *, int);
char *strstr(const char *, const char *), *strpbrk(const char *, const char *);
unsigned long strnlen(const char *, unsigned long), strspn(const char *, const char *), strcspn(const char *, const char *);
void *memchr(const void *, int, unsigned long);
static int sign(int value) { return (value > 0) - (value < 0); }
unsigned short htons(unsigned short), ntohs(unsigned short);
unsigned htonl(unsigned), ntohl(unsigned);
long strtol(const char *, char **, int);
void *aligned_alloc(unsigned long, unsigned long);
int *__errno_location(void);
int toascii(int), isascii(int), ffs(int);
