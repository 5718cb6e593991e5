//! Classes of keywords, in all of gcc's spellings.

/// Words that can start a type name.
pub fn is_type_keyword(word: &str) -> bool {
    is_type_specifier(word) || is_qualifier(word) || word == "_Atomic"
}

/// After one of these, a typedef name is a name being declared.
pub fn is_type_specifier(word: &str) -> bool {
    matches!(word, "void" | "char" | "short" | "int" | "long" | "float" | "double" | "signed" | "unsigned" | "_Bool")
        || matches!(word, "__signed" | "__signed__" | "_Complex" | "__complex" | "__complex__" | "__auto_type")
        || matches!(word, "__int128" | "__int128__" | "__int128_t" | "__uint128_t" | "__float80" | "__float128")
        || matches!(word, "_Float16" | "_Float32" | "_Float32x" | "_Float64" | "_Float64x" | "_Float128")
        || matches!(word, "_Decimal32" | "_Decimal64" | "_Decimal128")
        || is_typeof(word)
        || is_tag_keyword(word)
}

pub fn is_typeof(word: &str) -> bool {
    matches!(word, "typeof" | "__typeof" | "__typeof__")
}

pub fn is_qualifier(word: &str) -> bool {
    let bare = word.strip_prefix("__").map_or(word, |rest| rest.strip_suffix("__").unwrap_or(rest));
    matches!(bare, "const" | "volatile" | "restrict")
}

pub fn is_tag_keyword(word: &str) -> bool {
    matches!(word, "struct" | "union" | "enum")
}

pub fn is_storage_keyword(word: &str) -> bool {
    matches!(word, "typedef" | "extern" | "static" | "auto" | "register" | "_Thread_local" | "__thread")
        || matches!(word, "inline" | "__inline" | "__inline__" | "_Noreturn" | "__extension__" | "_Static_assert")
}

pub fn is_attribute(word: &str) -> bool {
    matches!(word, "__attribute__" | "__attribute")
}

pub fn is_asm(word: &str) -> bool {
    matches!(word, "asm" | "__asm" | "__asm__")
}

/// Words whose parentheses hold no declarator.
pub fn takes_operand(word: &str) -> bool {
    is_attribute(word) || is_asm(word) || is_typeof(word) || matches!(word, "_Alignas" | "_Atomic")
}
