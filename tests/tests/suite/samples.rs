//! Small harnesses that the tests of the commands share.

/// Proved.
pub const SAFE: &str = "\
struct buffer { int *items; unsigned long n_items; };

static void clear(int *items, unsigned long count) {
    for (unsigned long i = 0; i < count; i++)
        items[i] = 0;
}

void test(struct buffer input) {
    clear(input.items, input.n_items);
    for (unsigned long i = 0; i < input.n_items; i++)
        __VERIFIER_assert(input.items[i] == 0);
}
";

/// Fails on a list of two nodes.
pub const UNSAFE: &str = "\
struct node { struct node *next; };

static struct node *last(struct node *list) {
    while (list->next)
        list = list->next;
    return list;
}

void test(struct node *list) {
    if (list)
        __VERIFIER_assert(last(list) == list);
}
";

pub const REFUSED: &str = "\
void test(int x) {
    __asm__(\"nop\");
}
";

/// Safe, since no square is twice another, but that is beyond linear arithmetic.
pub const UNKNOWN: &str = "\
void test(unsigned short a, unsigned short b) {
    for (unsigned long i = 1; i < b; i++)
        __VERIFIER_assert((unsigned long)a * a != 2 * i * i);
}
";

pub const VACUOUS: &str = "\
void test(int x) {
    __VERIFIER_assume(x > 3);
    __VERIFIER_assume(x < 2);
    __VERIFIER_assert(x == 7);
}
";

/// The text without the figures that change with the search, the clock or the release.
pub fn without_figures(text: &str) -> String {
    let leads = [".herd (", r#""hash": ""#, r#""bytes": "#, r#""seconds": "#, r#"time=""#, r#""version": "0"#];
    leads.iter().fold(text.to_owned(), |text, lead| {
        let mut parts = text.split(lead);
        let first = parts.next().unwrap_or_default().to_owned();
        let is_figure = |one: char| one.is_ascii_hexdigit() || one == '.';
        parts.fold(first, |text, part| {
            let rest = part.trim_start_matches(is_figure);
            text + lead + if rest.len() < part.len() { "_" } else { "" } + rest
        })
    })
}

macro_rules! snapshot {
    ($name:literal, $text:expr) => {
        insta::with_settings!({ omit_expression => true }, {
            insta::assert_snapshot!($name, crate::samples::without_figures(&$text.to_string()));
        });
    };
}
pub(crate) use snapshot;
