//! Expressions without side effects or undefined behaviour. gcc folds some overflows away before its sanitizer sees
//! them, so the size of each value is tracked, and signed arithmetic is used only where it cannot overflow.

use super::Generator;
use super::types::{INT, Int, LONG, Type, ULONG, UNSIGNED, WIDE};

pub struct Expression {
    pub text: String,
    pub int: Int,
    /// Its value lies in `-2^bits..2^bits`.
    pub bits: u32,
}

impl Expression {
    fn any(text: String, int: Int) -> Self {
        Expression { text, int, bits: int.bits() }
    }

    /// `bits` counts only if the type is signed, or else a negative operand may have wrapped.
    fn small(text: String, int: Int, bits: u32) -> Self {
        Expression { text, int, bits: if int.signed { bits.min(int.bits()) } else { int.bits() } }
    }
}

/// An lvalue.
#[derive(Clone)]
pub struct Place {
    pub text: String,
    pub of: Type,
    /// The first so many variables live at least as long as it does.
    pub outlived_by: usize,
    pub writable: bool,
}

impl Generator {
    pub fn constant(&mut self) -> Expression {
        let edges: [(&str, Int, u32); 22] = [
            ("2147483647", INT, 31),
            ("(-2147483647 - 1)", INT, 31),
            ("2147483648", LONG, 32),
            ("0x80000000", UNSIGNED, 32),
            ("0xFFFFFFFF", UNSIGNED, 32),
            ("4294967295", LONG, 32),
            ("037777777777", UNSIGNED, 32),
            ("9223372036854775807", LONG, 63),
            ("0x8000000000000000", ULONG, 64),
            ("18446744073709551615ull", ULONG, 64),
            ("0x9E3779B97F4A7C15UL", ULONG, 64),
            ("255", INT, 8),
            ("256", INT, 9),
            ("-128", INT, 7),
            ("65535", INT, 16),
            ("32768", INT, 16),
            ("'a'", INT, 7),
            ("'\\377'", INT, 1),
            ("'\\x80'", INT, 7),
            ("'\\n'", INT, 4),
            ("@C", INT, 3),
            ("@N", INT, 2),
        ];
        let (text, int, bits) = match self.below(10) {
            0..=2 => {
                let (text, int, bits) = self.pick(&edges);
                (format!("({text})"), int, bits)
            }
            3 => (format!("{}u", self.below(300)), UNSIGNED, 9),
            4 => (format!("{}L", self.below(300)), LONG, 9),
            5 => (format!("(-{})", self.below(20)), INT, 5),
            _ => (self.below(12).to_string(), INT, 4),
        };
        Expression { text, int, bits }
    }

    /// An index below `length`.
    pub fn index(&mut self, length: usize, depth: usize) -> String {
        if depth == 0 || self.chance(50) {
            return self.below(length).to_string();
        }
        format!("(unsigned){} % {length}", self.expression(depth - 1).text)
    }

    /// A part of a place, or of what it points to. `None` for an integer.
    fn descend(&mut self, place: &Place, depth: usize) -> Option<Place> {
        let base = &place.text;
        Some(match &place.of {
            Type::Int(_) => return None,
            Type::Record(_, members) => {
                let member = self.below(members.len());
                let text = if self.chance(25) { format!("(&{base})->m{member}") } else { format!("{base}.m{member}") };
                Place { text, of: members[member].clone(), ..place.clone() }
            }
            Type::Array(item, length) | Type::Pointer(item, length) => {
                let index = self.index(*length, depth);
                let text = match self.below(10) {
                    0 => format!("({index})[{base}]"),
                    1 => format!("(*({base} + {index}))"),
                    2 => format!("({base} + {length})[-1 - (int)({index})]"),
                    3 => format!("(*{base})"),
                    _ => format!("{base}[{index}]"),
                };
                match place.of {
                    Type::Pointer(..) => {
                        Place { text, of: (**item).clone(), outlived_by: self.globals, writable: true }
                    }
                    _ => Place { text, of: (**item).clone(), ..place.clone() },
                }
            }
        })
    }

    /// A place under one of the first `among` variables.
    pub fn place(&mut self, among: usize, depth: usize, wanted: impl Fn(&Place) -> bool) -> Option<Place> {
        for _ in 0..if among == 0 { 0 } else { 25 } {
            // Later variables are the more interesting ones. Before the functions, every address must be constant.
            let root = self.below(among).max(self.below(among));
            let mut place = Some(self.variables[root].clone()).filter(|_| !self.is_hidden(root));
            let mut found = None;
            while let Some(here) = place {
                let is_constant = !matches!(here.of, Type::Pointer(..));
                if wanted(&here) && (self.in_function || is_constant) && (found.is_none() || self.chance(50)) {
                    found = Some(here.clone());
                }
                place = self.descend(&here, depth).filter(|_| self.in_function || is_constant);
            }
            if found.is_some() {
                return found;
            }
        }
        None
    }

    pub fn integer_place(&mut self, writable: bool, depth: usize) -> (String, Int) {
        let wanted = |place: &Place| matches!(place.of, Type::Int(_)) && (place.writable || !writable);
        match self.place(self.variables.len(), depth, wanted) {
            Some(Place { text, of: Type::Int(int), .. }) => (text, int),
            _ => ("@spare".into(), UNSIGNED),
        }
    }

    /// A pointer to `count` items that outlive the first `among` variables.
    pub fn address(&mut self, item: &Type, count: usize, among: usize, depth: usize) -> String {
        let wanted = |place: &Place| match &place.of {
            of if of == item && count == 1 => place.writable,
            Type::Array(of, length) => **of == *item && *length >= count && place.writable,
            Type::Pointer(of, length) => **of == *item && *length >= count,
            _ => false,
        };
        let Some(place) = self.place(among, depth, wanted) else { return self.spare_array(item, count) };
        let text = match &place.of {
            Type::Array(of, length) | Type::Pointer(of, length) if **of == *item => {
                let index = self.index(length - count + 1, depth);
                if self.chance(50) {
                    format!("(&{}[{index}])", place.text)
                } else {
                    format!("({} + {index})", place.text)
                }
            }
            _ => format!("(&{})", place.text),
        };
        match self.below(10) {
            0 if depth > 0 => {
                format!(
                    "({} ? {text} : {})",
                    self.expression(depth - 1).text,
                    self.address(item, count, among, depth - 1)
                )
            }
            1 => format!("(({})(void *){text})", Type::Pointer(item.clone().into(), 1).declare("")),
            _ => text,
        }
    }

    /// A value of a type that is no array, whose pointers outlive the first `among` variables.
    pub fn value(&mut self, of: &Type, among: usize) -> String {
        match of {
            Type::Int(_) if self.in_function => self.expression(2).text,
            Type::Int(_) => self.constant_expression(),
            Type::Pointer(item, count) => self.address(item, *count, among, usize::from(self.in_function)),
            _ => match self.place(among, 1, |place| place.of == *of).filter(|_| self.chance(70)) {
                Some(place) => place.text,
                None => format!("(({}){})", of.declare(""), self.initialiser(of, among)),
            },
        }
    }

    fn constant_expression(&mut self) -> String {
        let depth = self.below(2);
        self.expression(depth).text
    }

    pub fn initialiser(&mut self, of: &Type, among: usize) -> String {
        let parts: Vec<(String, Type)> = match of {
            Type::Int(_) | Type::Pointer(..) => return self.value(of, among),
            Type::Array(item, length) if **item == Type::Int(super::types::CHAR) && self.chance(50) => {
                return format!("\"{}\"", &"goatherd"[..self.below(length + 1)]);
            }
            Type::Array(item, length) => (0..*length).map(|index| (format!("[{index}]"), (**item).clone())).collect(),
            // The first member covers all the others.
            Type::Record(_, members) if of.is_union() => {
                return format!("{{{}}}", self.initialiser(&members[0], among));
            }
            Type::Record(_, members) => {
                members.iter().enumerate().map(|(index, member)| (format!(".m{index}"), member.clone())).collect()
            }
        };
        let mut entries = Vec::new();
        let mut skipped = false;
        for (designator, part) in parts {
            if !part.has_pointer() && self.chance(30) {
                skipped = true;
                continue;
            }
            let value = self.initialiser(&part, among);
            let named = std::mem::take(&mut skipped) || self.chance(15);
            entries.push(if named { format!("{designator} = {value}") } else { value });
        }
        format!("{{{}}}", if entries.is_empty() { "0".into() } else { entries.join(", ") })
    }

    pub fn expression(&mut self, depth: usize) -> Expression {
        if depth == 0 || self.chance(15) {
            if !self.in_function || self.chance(25) {
                return self.constant();
            }
            let (text, int) = self.integer_place(false, depth);
            return Expression::any(text, int);
        }
        let left = self.expression(depth - 1);
        let promoted = left.int.promoted();
        match self.below(22) {
            0..=2 => {
                let int = self.any_int();
                Expression::small(format!("(({}){})", int.name, left.text), int, left.bits)
            }
            3 if !promoted.signed || left.bits < promoted.bits() => {
                Expression::small(format!("(- {})", left.text), promoted, left.bits + 1)
            }
            3 | 4 => Expression::small(format!("({} {})", self.pick(&["~", "~", "+"]), left.text), promoted, left.bits),
            5 => Expression::small(format!("(!{})", left.text), INT, 1),
            6 => {
                let (then, otherwise) = (self.expression(depth - 1), self.expression(depth - 1));
                let text = format!("({} ? {} : {})", left.text, then.text, otherwise.text);
                Expression::small(text, then.int.common(otherwise.int), then.bits.max(otherwise.bits))
            }
            7 if self.chance(30) && !left.int.is_field => {
                Expression { text: format!("sizeof({})", left.text), int: ULONG, bits: 5 }
            }
            20 if !left.int.is_field => {
                let types = "_Bool: 1, char: 2, signed char: 3, unsigned char: 4, short: 5, unsigned short: 6, int: 7, \
                    unsigned: 8, long: 9, unsigned long: 10, long long: 11, unsigned long long: 12, default: 13";
                Expression::small(format!("_Generic({}, {types})", left.text), INT, 4)
            }
            21 if self.in_function => self.extension(left, depth - 1),
            7 if self.in_function => self.about_pointers(depth - 1).unwrap_or(left),
            8..=9 => {
                let amount = match self.chance(50) {
                    true => self.below(promoted.width as usize).to_string(),
                    false => format!("({} & {})", self.expression(depth - 1).text, promoted.width - 1),
                };
                // Outside a function, gcc does not take a shift into the sign bit for a constant.
                match self.chance(50) && (self.in_function || !promoted.signed) {
                    true => Expression::any(format!("({} << {amount})", left.text), promoted),
                    false => Expression::small(format!("({} >> {amount})", left.text), promoted, left.bits),
                }
            }
            _ => {
                let right = self.expression(depth - 1);
                self.binary(left, right)
            }
        }
    }

    /// One of gcc's built-ins, a detour through floating point, or `?:` with no middle.
    fn extension(&mut self, left: Expression, depth: usize) -> Expression {
        let operand = &left.text;
        match self.below(5) {
            0 => {
                let name = self.pick(&["popcount", "popcountl", "parity", "ffs", "ffsll"]);
                Expression::small(format!("__builtin_{name}({operand})"), INT, 7)
            }
            1 => {
                let name = self.pick(&["clz", "ctz", "clzl", "ctzll"]);
                Expression::small(format!("__builtin_{name}({operand} | 0x100000)"), INT, 7)
            }
            2 => {
                let (name, int) = self.pick(&[("bswap32", UNSIGNED), ("bswap64", ULONG)]);
                Expression::any(format!("__builtin_{name}({operand})"), int)
            }
            3 => {
                let step = self.pick(&["* 0.37f", "/ 3.0", "+ .5", "- 1e3f", "* -0x1.1p4"]);
                Expression::small(format!("((long)((int){operand} {step}))"), LONG, 37)
            }
            _ => {
                let other = self.expression(depth);
                let text = format!("({operand} ?: {})", other.text);
                Expression::small(text, left.int.common(other.int), left.bits.max(other.bits))
            }
        }
    }

    pub fn divisor(&mut self, from: &Expression) -> Expression {
        let int = from.int.promoted();
        match self.below(4) {
            0 => Expression::small(self.pick(&["2", "3", "7", "8", "10", "256", "(-2)", "(-5)"]).into(), INT, 9),
            1 => Expression::small(format!("(-2 - (int)({} & 7))", from.text), INT, 4),
            2 => Expression::any(format!("(({} & ~3) | 1)", from.text), int),
            _ => Expression::small(format!("(({} & 15) + 1)", from.text), int, 5),
        }
    }

    fn binary(&mut self, left: Expression, mut right: Expression) -> Expression {
        let operator = self
            .pick(&["+", "+", "-", "-", "*", "/", "%", "&", "|", "^", "<", "<=", ">", ">=", "==", "!=", "&&", "||"]);
        if matches!(operator, "/" | "%") {
            right = self.divisor(&right);
        }
        let common = left.int.common(right.int);
        let text = format!("({} {operator} {})", left.text, right.text);
        let bits = match operator {
            "+" | "-" => left.bits.max(right.bits) + 1,
            "*" => left.bits + right.bits + 1,
            "/" | "%" | "&" | "|" | "^" => return Expression::small(text, common, left.bits.max(right.bits) + 1),
            _ => return Expression::small(text, INT, 1),
        };
        if !common.signed || bits <= common.bits() {
            return Expression::small(text, common, bits);
        }
        let wider = match common.width {
            32 if self.chance(50) => LONG,
            32 => UNSIGNED,
            64 => ULONG,
            _ => WIDE[1],
        };
        Expression::small(format!("(({}){} {operator} {})", wider.name, left.text, right.text), wider, bits)
    }

    /// Compares or subtracts pointers.
    fn about_pointers(&mut self, depth: usize) -> Option<Expression> {
        let all = self.variables.len();
        let place = self.place(all, depth, |place| matches!(place.of, Type::Array(..) | Type::Pointer(..)))?;
        let (Type::Array(item, length) | Type::Pointer(item, length)) = &place.of else { return None };
        let [first, second] = [(); 2].map(|()| format!("({} + {})", place.text, self.index(length + 1, depth)));
        Some(match self.below(6) {
            0 => Expression::small(format!("({first} - {second})"), LONG, 8),
            1 => Expression::small(format!("((char *){first} - (char *){second})"), LONG, 16),
            2 => Expression::small(format!("({first} {} {second})", self.pick(&["<", "<=", ">", ">=", "=="])), INT, 1),
            3 => Expression::any(format!("(sizeof({}) + _Alignof({}))", place.text, item.declare("")), ULONG),
            _ => Expression::small(format!("({} == {})", place.text, self.address(item, 1, all, depth)), INT, 1),
        })
    }
}
