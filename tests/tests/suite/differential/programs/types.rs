//! The C types of generated programs.

use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Int {
    /// `@` stands for the prefix that keeps the programs of a batch apart.
    pub name: &'static str,
    pub width: u32,
    pub signed: bool,
    /// It is a bit-field of that width, and so has no address and no size.
    pub is_field: bool,
}

const fn int(name: &'static str, width: u32, signed: bool) -> Int {
    Int { name, width, signed, is_field: false }
}

pub const CHAR: Int = int("char", 8, true);
pub const INT: Int = int("int", 32, true);
pub const UNSIGNED: Int = int("unsigned", 32, false);
pub const LONG: Int = int("long", 64, true);
pub const ULONG: Int = int("unsigned long", 64, false);

pub const WIDE: [Int; 2] = [int("__int128", 128, true), int("unsigned __int128", 128, false)];

pub const INTS: [Int; 16] = [
    int("_Bool", 1, false),
    CHAR,
    int("signed char", 8, true),
    int("unsigned char", 8, false),
    int("short", 16, true),
    int("unsigned short int", 16, false),
    INT,
    INT,
    UNSIGNED,
    LONG,
    ULONG,
    int("long long", 64, true),
    int("long long unsigned", 64, false),
    int("enum @plain", 32, false),
    int("enum @negative", 32, true),
    int("@byte", 8, false),
];

/// What the types above need.
pub const DECLARATIONS: &str =
    "enum @plain { @A, @B = 5, @C };\nenum @negative { @M = -3, @N, @O = 100 };\ntypedef unsigned char @byte;\n";

impl Int {
    /// Its values lie in `-2^bits..2^bits`.
    pub fn bits(self) -> u32 {
        self.width - u32::from(self.signed)
    }

    pub fn promoted(self) -> Int {
        match (self.width, self.signed) {
            (128, signed) => WIDE[usize::from(!signed)],
            (64, true) => LONG,
            (64, false) => ULONG,
            (32, false) => UNSIGNED,
            _ => INT,
        }
    }

    pub fn common(self, other: Int) -> Int {
        std::cmp::max_by_key(self.promoted(), other.promoted(), |int| (int.width, !int.signed))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Int(Int),
    Array(Rc<Type>, usize),
    /// A struct or a union: its keyword and tag, and the types of the members `m0`, `m1` and so on.
    Record(String, Rc<Vec<Type>>),
    /// Always valid, with at least this many items from there on.
    Pointer(Rc<Type>, usize),
}

impl Type {
    pub fn declare(&self, declarator: &str) -> String {
        match self {
            Type::Int(int) if int.is_field => format!("{} {declarator} : {}", int.name, int.width),
            Type::Int(int) => format!("{} {declarator}", int.name),
            Type::Record(name, _) => format!("{name} {declarator}"),
            Type::Array(item, length) => item.declare(&format!("{declarator}[{length}]")),
            Type::Pointer(item, _) if matches!(**item, Type::Array(..)) => item.declare(&format!("(*{declarator})")),
            Type::Pointer(item, _) => item.declare(&format!("*{declarator}")),
        }
    }

    pub fn is_union(&self) -> bool {
        matches!(self, Type::Record(name, _) if name.starts_with("union"))
    }

    pub fn is_field(&self) -> bool {
        matches!(self, Type::Int(int) if int.is_field)
    }

    pub fn has_pointer(&self) -> bool {
        match self {
            Type::Int(_) => false,
            Type::Array(item, _) => item.has_pointer(),
            Type::Record(_, members) => members.iter().any(Type::has_pointer),
            Type::Pointer(..) => true,
        }
    }

    /// Any bytes make a value of it, and it has no padding.
    pub fn is_plain_data(&self) -> bool {
        match self {
            Type::Int(int) => int.width > 1 && !int.is_field,
            Type::Array(item, _) => item.is_plain_data(),
            Type::Record(..) | Type::Pointer(..) => false,
        }
    }

    /// The suffixes that select each of its integers without following a pointer.
    pub fn integers(&self) -> Vec<String> {
        let under =
            |prefix: String, part: &Type| part.integers().into_iter().map(move |rest| format!("{prefix}{rest}"));
        match self {
            Type::Int(_) => vec![String::new()],
            Type::Array(item, length) => (0..*length).flat_map(|index| under(format!("[{index}]"), item)).collect(),
            Type::Record(_, members) => {
                members.iter().enumerate().flat_map(|(index, member)| under(format!(".m{index}"), member)).collect()
            }
            Type::Pointer(..) => Vec::new(),
        }
    }
}
