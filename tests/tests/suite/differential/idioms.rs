//! Byte-wise access, the library, linked structures, and operations that may fail, from templates.
//!
//! In a template, `$e` is any expression, `$2` to `$9` an index below that digit, `$T` and `$U` two integer types
//! other than `_Bool`, and `$n` a fresh name.

use super::expressions::Place;
use super::generator::Generator;
use super::types::{INTS, Type};

/// What goes to file scope, and the statements.
const IDIOMS: &[(&str, &str)] = &[
    (
        "",
        "char s[9] = \"goat\"; s[$4] = $e; observe(strlen(s)); observe(sign(strcmp(s, \"goat\"))); observe(sign(strncmp(s, \"go\\377\", $5)));",
    ),
    (
        "",
        "char s[9], t[] = \"a\\0b\\tc\\x41\" \"\\101\"; observe(sizeof t); observe(t[$8]); observe(strcpy(s, t + $7) == s); observe(strlen(s));",
    ),
    ("", "const char *s = \"herd\\351s\", *p = strchr(s + $3, $2 ? s[$7] : (int)$e); observe(p ? p - s : -1);"),
    ("", "char *s = strdup(&\"scape\"[$6]); observe(s[0]); s[0] = 0; observe(strlen(s)); free(s);"),
    (
        "",
        "char s[9] = \"abcdefgh\"; memmove(s + $4, s + $4, $5); observe(s[$8]); observe(s[$8]); observe(sign(memcmp(s, \"abd\", $4)));",
    ),
    (
        "",
        "int c = (unsigned char)$e - 1; observe(!!isdigit(c)); observe(!!isalpha(c)); observe(!!isspace(c)); observe(!!isalnum(c)); observe(!!isupper(c)); observe(!!ispunct(c)); observe(!!isxdigit(c)); observe(!!isprint(c)); observe(tolower(c)); observe(toupper(c));",
    ),
    ("", "$T a[4] = {$e, $e, $e}; memmove(a + $2, a + $2, $4 * sizeof *a); observe(a[$4]); observe(a[$4]);"),
    ("", "$T a = $e; $U b = $e; memcpy(&a, &b, sizeof a < sizeof b ? sizeof a : sizeof b); observe(a);"),
    (
        "",
        "$T a[3] = {$e, $e}, b[3] = {$e}; b[0] = a[0]; observe(sign(memcmp(a, b, $9 % (sizeof a + 1)))); memset(a + 1, $e, $9 % (sizeof *a + 2)); observe(a[1]); observe(a[2]);",
    ),
    (
        "",
        "int a = $e; unsigned *u = (unsigned *)&a; observe(*u); *u = $e; observe(a); long b[2] = {$e}; ((unsigned long *)b)[$2] -= 1; observe(b[0]); observe(b[1]);",
    ),
    (
        "",
        "char a[2] = {$e, $e}; unsigned char *u = (unsigned char *)a; observe(u[$2]); u[$2] += 200; observe(a[0]); observe(((signed char *)u)[1]);",
    ),
    (
        "struct @$n { $T key; struct @$n *next; };",
        "struct @$n *head = 0, **link = &head, *back = 0;\nfor (int k = $5; k > 0; k--) { *link = malloc(sizeof **link); (*link)->key = $e ^ k; link = &(*link)->next; }\n*link = 0;\nwhile (head) { struct @$n *next = head->next; head->next = back; back = head; head = next; }\nfor (link = &back; *link;) if ((*link)->key & 1) { head = *link; *link = head->next; free(head); } else { observe((*link)->key); link = &(*link)->next; }",
    ),
    (
        "struct @$n_link { struct @$n_link *next; };\nstruct @$n { $T key; struct @$n_link link; $U extra; };",
        "struct @$n a[3] = {{$e}, {$e}, {.extra = $e}}; a[0].link.next = &a[1 + $2].link;\nfor (struct @$n_link *l = &a[$2].link; l; l = l->next) { struct @$n *item = (struct @$n *)((char *)l - __builtin_offsetof(struct @$n, link)); observe(item->key); observe(item->extra); observe(item - a); }",
    ),
    (
        "struct @$n { struct @$n *child[2]; $T key; };\nstatic struct @$n *@$n_add(struct @$n *t, $T key) { if (!t) { t = calloc(1, sizeof *t); t->key = key; } else { struct @$n *c = @$n_add(t->child[key > t->key], key); t->child[key > t->key] = c; } return t; }\nstatic void @$n_walk(struct @$n *t, int depth) { if (!t) return; @$n_walk(t->child[0], depth + 1); observe(t->key); observe(depth); @$n_walk(t->child[1], depth + 1); free(t); }",
        "struct @$n *t = @$n_add(0, $e); t = @$n_add(t, $e); t = @$n_add(t, $e); t = @$n_add(t, $e); @$n_walk(t, 0);",
    ),
    (
        "static unsigned @$n_odd(unsigned n, unsigned *sum);\nstatic unsigned @$n_even(unsigned n, unsigned *sum) { unsigned mine = n * 3; if (!n) return *sum; unsigned got = @$n_odd(n - 1, &mine); *sum += mine; return got + n; }\nstatic unsigned @$n_odd(unsigned n, unsigned *sum) { *sum ^= 5; return n ? @$n_even(n - 1, sum) : 7; }",
        "unsigned sum = $e; observe(@$n_even($6, &sum)); observe(sum);",
    ),
    (
        "struct @$n { $T head; struct { $U inner; char tail[3]; }; };",
        "struct @$n a = {$e, $e, \"ab\"}, b; memcpy(&b, &a, sizeof b); observe(b.head); observe(b.inner); observe(b.tail[$3]); memset(&a, $2 ? 0 : $e, sizeof a); observe(a.inner); observe(sizeof a); observe(((unsigned char *)&b)[__builtin_offsetof(struct @$n, inner)]); observe(*($T *)&b);",
    ),
    (
        "struct @$n { $T count; $U items[]; };",
        "int n = 1 + $3; struct @$n *f = malloc(sizeof *f + n * sizeof f->items[0]); f->count = n; for (int k = 0; k < n; k++) f->items[k] = $e ^ k; observe(f->items[f->count - 1]); observe(sizeof *f); free(f);",
    ),
    (
        "struct @$n { $T (*apply)($U); $U with; };\nstatic $T @$n_a($U x) { return x >> 1; }\nstatic $T @$n_b($U x) { static $U last = 3; $U old = last; last = x; return old; }",
        "struct @$n jobs[2] = {{@$n_a, $e}, {@$n_b, $e}}, *job = jobs + $2; observe(job->apply(job->with)); observe(jobs[1].apply(9)); observe(job->apply == @$n_a);",
    ),
    (
        "static void @$n(void *x, void *y, unsigned long n) { for (char *a = x, *b = y; n--; a++, b++) { char t = *a; *a = *b; *b = t; } }",
        "$T a[3] = {$e, $e, $e}; @$n(a, a + 1 + $2, sizeof *a); observe(a[0]); observe(a[1]); observe(a[2]);",
    ),
    (
        "",
        "$T grid[2][3] = {$e, $e, $e, $e}, (*row)[3] = grid + $2; observe((*row)[$3]); observe(sizeof *row); observe((&grid[0][0])[$6]); unsigned k = $2; grid[k++][1] += 1u; observe(k); observe(grid[1][1]);",
    ),
    (
        "",
        "int n = 1 + $4; $T a[n]; n = 9; observe(sizeof a); for (unsigned k = 0; k < sizeof a / sizeof *a; k++) a[k] = $e ^ k; observe(a[0]);",
    ),
    (
        "",
        "int n = $7, k = (n + 2) / 3; if (n) switch (n % 3) { case 0: do { observe(0); case 2: observe(2); case 1: observe(k); } while (--k > 0); }",
    ),
    (
        "",
        "char s[12] = \"ab\"; strcat(s, &\"cde\"[$4]); strncat(s, \"fghi\", $6); observe(strlen(s)); observe(s[$3]); observe(strnlen(s, $9)); observe(stpcpy(s, &\"xyz\"[$4]) - s); strncpy(s, &\"pq\"[$3], 1 + $4); observe(s[$4]);",
    ),
    (
        "",
        "const char *s = &\"abcab,c\"[$5], *p = strrchr(s, \"abz\"[$4]); observe(p ? p - s : -1); p = strstr(s, &\"cab\"[$4]); observe(p ? p - s : -1); p = strpbrk(s, &\",c\"[$3]); observe(p ? p - s : -1); p = memchr(s, 256 + \"ac,\"[$4], $5); observe(p ? p - s : -1); observe(strspn(s, \"ab\")); observe(strcspn(s, \",\")); char *t = strndup(s, $6); observe(strlen(t)); free(t); observe(abs((short)$e));",
    ),
    (
        "",
        "int c = (unsigned char)$e - $2; observe((*__ctype_b_loc())[c] & 1 << $4 + 4 * $4); observe(!!islower(c) + 2 * !!iscntrl(c) + 4 * !!isblank(c) + 8 * !!isgraph(c));",
    ),
    (
        "static unsigned @$n_sum;\nstatic unsigned @$n(unsigned x) { @$n_sum += x; return x >> 1; }",
        "unsigned a = $e, b = $e; observe(@$n(a) + @$n(b)); observe(@$n_sum); @$n_sum ^= @$n(3); observe(@$n_sum); observe(@$n(@$n_sum++)); observe(@$n_sum-- ? @$n(1) : @$n_sum); observe((@$n(a), @$n_sum));",
    ),
    (
        "",
        "unsigned char a[4] = {$4, $4, $4, $4}; observe(a[a[0]] = 3); observe(a[a[1]]--); a[1] &= 3; observe(a[a[1]] += 4); observe(a[$4]); int k[2] = {$2, $2}; observe(k[k[0]]++); observe(k[0]); observe(k[1]);",
    ),
    (
        "struct @$n { $T a[2]; $U b; };\nstatic struct @$n @$n_kept = {{1, 2}, 3};\nstatic struct @$n @$n_get(void) { return @$n_kept; }\nstatic struct @$n @$n_turn(struct @$n s, int n) { $T t = s.a[0]; s.a[0] = s.a[1]; s.a[1] = t; @$n_kept.b ^= 1; return n ? @$n_turn(s, n - 1) : s; }",
        "struct @$n s = @$n_turn(@$n_get(), $3), t = s; observe(s.a[0]); observe(s.b); t.a[1] = $e; s = $2 ? s : t; observe(s.a[1]); observe(@$n_get().b); @$n_kept = @$n_turn(t, 1); observe(@$n_kept.a[0]); observe(@$n_kept.b);",
    ),
    (
        "struct @$n { $T x, y; };",
        "struct @$n p = {$e, $e}, *q = &(struct @$n){.y = $e}; p = (struct @$n){p.y, p.x}; observe(p.x); observe(p.y); *q = (struct @$n){q->y, q->x}; observe(q->x); observe(q->y); observe((p = *q).x); observe((($U[]){$e, $e})[$2]);",
    ),
    (
        "",
        "$T x = $e; switch (x) { case 1 ... 9: observe(1); break; case 100 ... 120: observe(2); default: observe(3); }",
    ),
    (
        "static int @$n(const $T *a, int n, $T x) { return n > 0 && (*a == x || @$n(a + 1, n - 1, x)); }\nstatic $U @$n_gcd($U a, $U b) { return b <= 0 ? a : @$n_gcd(b, a % b); }",
        "$T a[3] = {$e, $3, $3}; observe(@$n(a, $4, $3)); observe(@$n_gcd($9 * 6, $9 * 4));",
    ),
    (
        "static unsigned @$n(unsigned n, unsigned *outer) { unsigned a[2] = {n, 1}, total = 0; for (unsigned k = 0; k < n; k++) { unsigned lap = k; total += @$n(k, &lap); total += lap + a[k & 1]++; } *outer += a[0]; return total + 1; }",
        "unsigned top = $e; observe(@$n($4, &top)); observe(top);",
    ),
    (
        "struct @$n { $T a; struct { $U b[2]; $T c; } in[2]; $U d; };",
        "struct @$n s = {$e, .in[1].b[1] = $e, $e, $e, .in[0] = {{$e}}, .a = 5}; observe(s.a); observe(s.in[$2].b[$2]); observe(s.in[1].c); observe(s.d); $T r[] = {[1 ... 3] = 9, $e, [2] = $e}; observe(sizeof r); observe(r[$5]);",
    ),
    (
        "typedef $T @$n;",
        "$U x = $e; { @$n y = x; $U x = y; observe(x); { enum { x = 4, @$n }; observe(x + @$n); } observe(sizeof(@$n)); } observe(x);",
    ),
    (
        "struct @$n { $T a; $U b; };",
        "char *arena = malloc(48); for (int k = 0; k < 48; k++) arena[k] = k * 37; struct @$n *s = (struct @$n *)(arena + 16 * $3); observe(s->b); s->a = $e; observe(arena[16]); observe(*(int *)(arena + 16)); *(short *)(arena + 18) = $e; observe(s->a); free(arena);",
    ),
    (
        "",
        "long w[2] = {$e, $e}; observe(((int *)w)[$4]); ((unsigned short *)w)[$8] = $e; observe(w[0]); observe(w[1]); void *v = w; observe(*(char *)(v + $9)); short h[4] = {$e, $e, $e}; memcpy(w, h, 8); observe(w[0]); memmove((char *)h + $3, (char *)h + $3, 5); observe(h[$4]);",
    ),
    (
        "",
        "int rows = 1 + $2, columns = 1 + $3; $T m[rows][columns], (*row)[columns] = m + rows - 1; for (int k = 0; k < rows * columns; k++) m[k / columns][k % columns] = k; columns = 0; observe((*row)[0]); observe(sizeof *row); observe(row - m);",
    ),
    (
        "",
        "$T *kept[3]; for (int k = 0; k < 3; k++) { kept[k] = malloc((k + 1) * sizeof **kept); kept[k][k] = $e ^ k; } observe(kept[$3] == kept[$3]); free(kept[1]); observe(kept[0][0]); observe(kept[2][2]); kept[0] = realloc(kept[0], 1 + $9); observe(*(unsigned char *)kept[0]);",
    ),
    (
        "",
        "$T a = $e; $U b = $e; unsigned long c = $e; observe(c * a * b); observe(c * 0x100000001b3 * 0x9E3779B97F4A7C15 >> $9); observe(c / (b | 1u)); observe((a & b) ^ (c | a)); _Bool f = a; f++; observe(f); f--; f--; observe(f); f += b & 2; observe(f);",
    ),
];

/// Each operation stands alone, on variables, where gcc cannot fold it. An access misses its object by one item at most.
const RISKS: &[&str] = &[
    "int a = $e, b = $e, c = a + b; observe(c); c = a - b; observe(c); c = a * b; observe(c); c = -a; observe(c);",
    "long a = $e, b = $e, c = a * b; observe(c); c = a + b; observe(c); c = a - b; observe(c);",
    "int a = 2147483647 - $3; a++; observe(a); ++a; observe(a); long b = -9223372036854775807 + $2; b -= 2; observe(b);",
    "unsigned short a = $e, b = $e; int c = a * b; observe(c);",
    "$T a = $e; $U b = $e; __typeof__(a / b) c = a / b; observe(c); c = a % b; observe(c);",
    "int a = -2147483647 - $2, b = -1 - $2, c = $2 ? a / b : a % b; observe(c);",
    "$T a = $e; $U b = $2 ? $e : 29 + $5; __typeof__(+a) c = $2 ? a << b : a >> b; observe(c);",
    "$T a[3] = {1, 2, 3}; int k = $5 - 1; observe(a[k]);",
    "int n = $4, k = $4; $T *a = malloc((n + 1) * sizeof *a); a[k > n ? n + 1 : k] = 1; free(a);",
    "$T *a = calloc(2, sizeof *a), *b = a; if ($2) free(a); observe(b[1]);",
    "$T *a = malloc(sizeof *a); if ($2) free(a); free(a);",
    "$T local, *a = malloc(2 * sizeof *a), *choices[4] = {a, a + 1, &local, 0}; free(choices[$4]);",
    "$T outer = 1, *p = &outer; { $T inner = 2; if ($2) p = &inner; observe(*p); } observe(*p);",
    "$T a = 1, *p = $2 ? &a : 0; observe(*p);",
    "char a[] = \"goat\", *p = $2 ? a : \"herd\"; p[$4] = 'x'; observe(a[0]);",
    "static const $T fixed[2] = {1, 2}; $T own[2], *p = $2 ? own : ($T *)fixed; p[$2] = 3;",
    "$T *a = malloc(2 * sizeof *a), *b = $2 ? a + 1 : malloc(sizeof *a); observe(a < b); observe(b - a);",
    "char a[4] = \"abc\", b[3]; a[3] = $2; observe(strlen(a)); strcpy(b, a + $2); observe(b[0]);",
    "char a[6] = \"abcde\", b[4]; unsigned long n = $6; memcpy(b, a, n); memset(a + 2, 0, n + 1);",
    "char a[8] = \"abcdefg\", *to = a + 1 + $4; unsigned long n = $4; memcpy(to, a, n); observe(a[3]);",
    "$T *a = calloc(2, sizeof *a), *b = realloc(a, 3 * sizeof *a); observe(($2 ? a : b)[1]);",
    "$T *p = 0; for (int k = 0; k < 2; k++) { $T lap = k; if ($2) p = &lap; if (p == &lap && !k) observe(*p); if (!k) p = 0; } if (p) observe(*p);",
    "int a = $e; long b = $e; a += (short)b; observe(a); b *= a; observe(b); a -= 2147483647; observe(a);",
    "$T *p = 0; { $T a[2] = {1, 2}; p = a; if ($2) goto $n; observe(*p); p = 0; } $n: if (p) observe(*p);",
    "struct { $T head; $U tail[2]; } *s = malloc(sizeof *s - $2 * sizeof s->tail); s->head = 1; observe(s->head); s->tail[1] = 2;",
    "int n = 1 + $3, k = $4; $T a[n]; a[k > n ? n : k] = 1;",
    "char a[4] = \"ab\", b[3] = \"cde\"; strcat(a, &\"xy\"[$3]); observe(strnlen(b, 3 + $2));",
];

/// What the templates call.
pub const LIBRARY: &str =
    "void *malloc(unsigned long), *calloc(unsigned long, unsigned long), *realloc(void *, unsigned long);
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
";

impl Generator {
    pub fn idiom(&mut self) {
        let (top, body) = self.pick(IDIOMS);
        self.instantiate(top, body);
    }

    pub fn risk(&mut self) {
        let body = self.pick(RISKS);
        self.instantiate("", body);
    }

    fn instantiate(&mut self, top: &str, body: &str) {
        let (name, first, second) = (self.name("t"), self.pick(&INTS[1..]).name, self.pick(&INTS[1..]).name);
        let [top, body] = [top, body].map(|template| {
            let mut pieces = template.split('$');
            let mut text = pieces.next().unwrap_or_default().to_string();
            for piece in pieces {
                text += &match piece.as_bytes()[0] {
                    b'e' => self.expression(1).text,
                    b'n' => name.clone(),
                    b'T' => first.into(),
                    b'U' => second.into(),
                    digit => format!("((int)((unsigned){} % {}))", self.integer_place(false, 0).0, digit - b'0'),
                };
                text += &piece[1..];
            }
            text
        });
        self.at_top(top);
        self.line(format!("{{ {} }}", body.replace("; ", ";\n")));
    }

    /// Reads or writes the bytes of an integer or an array of them, wherever it is.
    pub fn bytes(&mut self) {
        let wanted = |place: &Place| place.writable && place.of.is_plain_data();
        let Some(Place { text, of, .. }) = self.place(self.variables.len(), 1, wanted) else { return };
        let through = self.pick(&["char", "unsigned char", "signed char"]);
        let (index, value) = (self.expression(1).text, self.expression(1).text);
        let byte = format!("(({through} *)&{text})[{index} % sizeof({})]", of.declare(""));
        let statement = match (self.below(5), &of) {
            (0, _) => format!("{byte} = {value};"),
            (1, _) => format!("{byte} ^= {value};"),
            (2, Type::Array(..)) => format!("memset({text}, {value}, {index} % (sizeof({text}) + 1));"),
            _ => format!("observe({byte});"),
        };
        self.line(statement);
        let suffix = self.pick(&of.integers());
        self.line(format!("observe({text}{suffix});"));
    }
}
