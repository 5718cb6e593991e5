//! The data model of the one target, gcc on x86-64 Linux.

pub struct Target {
    pub char_is_signed: bool,
    pub short_bytes: i128,
    pub int_bytes: i128,
    /// Of `long long` too.
    pub long_bytes: i128,
    pub pointer_bytes: i128,
    pub wide_char_bytes: i128,
    pub long_double_bytes: i128,
    /// Of a heap block, and of a bare `aligned` attribute.
    pub greatest_alignment: i128,
    /// No object lies at an address outside this range.
    pub user_addresses: (i128, i128),
}

/// Every scalar is aligned to its size, and its least significant byte comes first.
pub const TARGET: Target = Target {
    char_is_signed: true,
    short_bytes: 2,
    int_bytes: 4,
    long_bytes: 8,
    pointer_bytes: 8,
    wide_char_bytes: 4,
    long_double_bytes: 16,
    greatest_alignment: 16,
    user_addresses: (4096, i64::MAX as i128),
};

pub const BOOL: Integer = Integer { bits: 1, signed: false };
pub const CHAR: Integer = Integer::of_size(1, TARGET.char_is_signed);
pub const BYTE: Integer = Integer::of_size(1, false);
pub const INT: Integer = Integer::of_size(TARGET.int_bytes, true);
pub const UNSIGNED: Integer = Integer::of_size(TARGET.int_bytes, false);
pub const LONG: Integer = Integer::of_size(TARGET.long_bytes, true);
pub const SIZE: Integer = Integer::of_size(TARGET.long_bytes, false);
/// The size of the largest object.
pub const PTRDIFF_MAX: i128 = LONG.range().1;

/// An integer type of up to 64 bits. `_Bool` has 1 bit and takes a byte. gcc also computes in the very width of a
/// bit-field that has more than 32 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Integer {
    pub bits: u32,
    pub signed: bool,
}

impl Integer {
    pub const fn of_size(bytes: i128, signed: bool) -> Integer {
        Integer { bits: bytes as u32 * 8, signed }
    }

    pub fn bytes(self) -> i128 {
        i128::from(self.bits.div_ceil(8).next_power_of_two())
    }

    /// The least and the greatest value.
    pub const fn range(self) -> (i128, i128) {
        let least = if self.signed { -(1 << (self.bits - 1)) } else { 0 };
        (least, least + (1 << self.bits) - 1)
    }

    pub fn holds(self, value: i128) -> bool {
        self.range().0 <= value && value <= self.range().1
    }

    /// What a value becomes when it is converted to this type.
    pub fn convert(self, value: i128) -> i128 {
        if self == BOOL {
            return i128::from(value != 0);
        }
        let low_bits = value & ((1 << self.bits) - 1);
        if self.holds(low_bits) { low_bits } else { low_bits - (1 << self.bits) }
    }

    pub fn promoted(self) -> Integer {
        if self.bits < INT.bits { INT } else { self }
    }

    /// The usual arithmetic conversions: the wider type wins, and of two as wide the unsigned one.
    pub fn common(self, other: Integer) -> Integer {
        std::cmp::max_by_key(self.promoted(), other.promoted(), |integer| (integer.bits, !integer.signed))
    }
}
