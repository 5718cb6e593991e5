//! The models of the C library and of gcc's built-ins, and what gcc knows of those names.

use crate::typed::Linkage;

/// The name and the text of each file. Together they are one translation unit, whose `static` names no harness sees.
pub const MODELS: [(&str, &str); 14] = [
    ("primitives.c", include_str!("../models/primitives.c")),
    ("memory.c", include_str!("../models/memory.c")),
    ("errno.c", include_str!("../models/errno.c")),
    ("ctype.c", include_str!("../models/ctype.c")),
    ("string.c", include_str!("../models/string.c")),
    ("stdarg.c", include_str!("../models/stdarg.c")),
    (MATH, include_str!("../models/math.c")),
    ("stdlib.c", include_str!("../models/stdlib.c")),
    ("stdio.c", include_str!("../models/stdio.c")),
    ("unistd.c", include_str!("../models/unistd.c")),
    ("builtins.c", include_str!("../models/builtins.c")),
    ("inet.c", include_str!("../models/inet.c")),
    ("atomics.c", include_str!("../models/atomics.c")),
    ("format1.c", include_str!("../models/format1.c")),
];

/// A function that this file only declares gives a number that is left open.
pub const MATH: &str = "math.c";

/// Lowering calls these for code that names no function.
pub const ALWAYS_NEEDED: [&str; 1] = ["__copy"];

/// The library functions that gcc builds in, apart from those of `<math.h>` and [`ALLOCATING`].
const BUILT_IN: &str = "abs bcmp bcopy bzero ffs fprintf fputc fputs fwrite imaxabs index isalnum isalpha isascii \
    isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit labs llabs memchr memcmp memcpy \
    memmove mempcpy memset printf putc putchar puts rindex snprintf sprintf stpcpy strcasecmp strcat strchr strcmp strcpy \
    strcspn strlen strncasecmp strncat strncmp strncpy strnlen strpbrk strrchr strspn strstr toascii tolower toupper \
    vfprintf vprintf vsnprintf vsprintf";

/// Those that it expands even when it does not optimise.
const ALWAYS_EXPANDED: &str = "abs fabs fabsf ffs imaxabs isascii isdigit labs llabs toascii";

/// gcc knows the types of these too, but a definition in a file replaces them.
const ALLOCATING: &str = "_Exit _exit abort aligned_alloc alloca assert calloc exit free malloc posix_memalign realloc \
    strdup strndup";

fn lists(list: &str, name: &str) -> bool {
    list.split(' ').any(|listed| listed == name)
}

/// Calling one of these fails, even if the file defines it.
pub fn always_fails(name: &str) -> bool {
    matches!(name, "__VERIFIER_fail" | "reach_error" | "__VERIFIER_error" | "__assert_fail")
        || matches!(name, "__builtin_unreachable" | "__builtin_trap")
}

/// The name of the model behind one of gcc's.
pub fn plain_name(name: &str) -> &str {
    name.strip_prefix("__builtin_").filter(|&rest| rest != "va_list").unwrap_or(name)
}

pub fn is_reserved_for_gcc(name: &str) -> bool {
    ["__builtin_", "__atomic_", "__sync_"].iter().any(|prefix| name.starts_with(prefix))
}

/// Whether a call by this name gets the type of the model although nothing declares it.
pub fn is_known_undeclared(name: &str, model: &Linkage) -> bool {
    let is_visible = model.symbol.is_some();
    is_reserved_for_gcc(name)
        || (is_visible && (name.starts_with("__") || lists(ALLOCATING, name) || is_built_in(model)))
}

/// Whether gcc may put its own code in place of a call, even if a file defines the function.
pub fn is_built_in(model: &Linkage) -> bool {
    lists(BUILT_IN, &model.name) || &*model.position.file == MATH
}

pub fn is_always_expanded(name: &str) -> bool {
    lists(ALWAYS_EXPANDED, name)
}

/// The functions of which gcc may make a call in place of this one, even when it does not optimise.
pub fn substitutes(name: &str) -> &'static [&'static str] {
    match name {
        "printf" | "vprintf" => &["puts", "putchar"],
        "fprintf" | "vfprintf" | "fputs" => &["fputs", "fputc", "fwrite"],
        _ => &[],
    }
}
