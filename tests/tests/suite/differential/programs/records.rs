//! Definitions of structs and unions.

use super::Generator;
use super::types::{INTS, Int, Type, ULONG};
use std::rc::Rc;

impl Generator {
    pub fn define_record(&mut self) {
        let is_union = self.chance(25);
        let members = if is_union { self.union_members() } else { self.struct_members() };
        let name = format!("{} {}", if is_union { "union" } else { "struct" }, self.name("@s"));
        let mut definition = format!("{name} {{");
        for (index, member) in members.iter().enumerate() {
            let is_aligned = !is_union && !member.is_field() && self.chance(8);
            let attribute = if is_aligned { " __attribute__((aligned(16)))" } else { "" };
            definition += &format!(" {}{attribute};", member.declare(&format!("m{index}")));
        }
        let definition = match self.below(10) {
            0..=1 => format!("{definition} }} __attribute__((packed));"),
            2 => format!("#pragma pack(push, {})\n{definition} }};\n#pragma pack(pop)", self.pick(&[1, 2, 4])),
            _ => format!("{definition} }};"),
        };
        self.at_top(definition);
        self.records.push(Type::Record(name, Rc::new(members)));
    }

    fn struct_members(&mut self) -> Vec<Type> {
        let percent = self.pick(&[0, 0, 60]);
        (0..1 + self.below(5)).map(|_| if self.chance(percent) { self.bit_field() } else { self.any_type(1) }).collect()
    }

    /// The first covers all the others, and any bytes make a value of each, so every member can always be read.
    fn union_members(&mut self) -> Vec<Type> {
        let mut members = vec![Type::Array(Type::Int(ULONG).into(), 2)];
        for _ in 0..1 + self.below(3) {
            let int = self.pick(&INTS[1..]);
            members.push(match self.below(4) {
                0 => self.bit_field(),
                1 => Type::Int(int),
                _ => Type::Array(Type::Int(int).into(), 1 + self.below(128 / int.width as usize)),
            });
        }
        members
    }

    /// At most 32 bits wide, since gcc computes with a wider one in a type of its own.
    fn bit_field(&mut self) -> Type {
        let int = self.pick(&INTS);
        Type::Int(Int { width: 1 + self.below(int.width.min(32) as usize) as u32, is_field: true, ..int })
    }
}
