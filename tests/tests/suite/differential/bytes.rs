//! Objects of any type and storage, read, written and copied at any offset as any other type. The generator follows
//! each byte, so that a program shows only those whose value is certain, and follows only pointers that are whole.

use super::programs::{INT, Program};
use super::template::choose;
use fastrand::Rng;

const SIZE: usize = 32;
const TOP: &str = "struct @node { long *next; short key, flags; int count; };
struct @mixed { unsigned char tag[2]; short half; int word; };
union @either { long *pointer; unsigned long bits; char text[8]; };
struct __attribute__((packed)) @wire { char tag; int value; short check; char end; };
struct @fields { unsigned low : 5, middle : 17, high : 10; };
static long @targets[3] = {11, 22, 33};
static const int @zeros[2];
";
/// Each with its size. None has padding.
const ITEMS: [(&str, usize); 12] = [
    ("char", 1),
    ("unsigned short", 2),
    ("int", 4),
    ("unsigned long", 8),
    ("double", 8),
    ("unsigned __int128", 16),
    ("long *", 8),
    ("struct @node", 16),
    ("struct @mixed", 8),
    ("union @either", 8),
    ("struct @wire", 8),
    ("struct @fields", 4),
];
const INTEGERS: [(&str, usize); 7] =
    [("char", 1), ("unsigned char", 1), ("short", 2), ("unsigned short", 2), ("int", 4), ("unsigned", 4), ("long", 8)];

#[derive(Clone, Copy, PartialEq)]
enum Byte {
    Known,
    /// Of the pointer that this statement stored.
    OfPointer {
        statement: usize,
        index: usize,
    },
}

struct Bytes {
    rng: Rng,
    objects: [[Byte; SIZE]; 2],
    lines: Vec<String>,
}

pub fn generate(seed: u64) -> Program {
    let mut bytes = Bytes { rng: Rng::with_seed(seed), objects: [[Byte::Known; SIZE]; 2], lines: Vec::new() };
    (0..2).for_each(|object| bytes.define(object));
    for _ in 0..bytes.rng.usize(3..9) {
        bytes.change();
        bytes.show();
    }
    (0..6).for_each(|_| bytes.show());
    let text = format!("{TOP}void @test(int x) {{\nint zero = @zeros[x & 1];\n{}\n}}\n", bytes.lines.join("\n"));
    Program { text: choose(&text, &mut bytes.rng), parameters: vec![INT] }
}

impl Bytes {
    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())]
    }

    /// All its bytes start as 0.
    fn define(&mut self, object: usize) {
        let ((item, size), name) = (self.pick(&ITEMS), format!("o{object}"));
        let count = SIZE / size;
        self.lines.push(match self.rng.u8(..6) {
            0 => format!("_Alignas(16) static {item} {name}[{count}];"),
            1 => format!("_Alignas(16) {item} {name}[{count}]; memset({name}, 0, {SIZE});"),
            2 => format!("{item} *{name} = calloc({count}, {size});"),
            3 => format!("{item} *{name} = ${{malloc$|__builtin_alloca$}}({SIZE} + zero); memset({name}, 0, {SIZE});"),
            4 => format!("{item} *{name} = calloc(1, {SIZE}); {name} = realloc({name}, {SIZE} + 5);"),
            _ => format!("void *{name} = calloc(1, {SIZE});"),
        });
    }

    /// An object, and an offset at which `size` bytes fit. Most are aligned.
    fn spot(&mut self, size: usize) -> (usize, usize) {
        let offset = self.rng.usize(..=SIZE - size);
        let step = if size < 16 && self.rng.u8(..5) == 0 { 1 } else { size.next_power_of_two().min(16) };
        (self.rng.usize(..2), offset / step * step)
    }

    /// With `zero`, lowering does not know the offset.
    fn address((object, offset): (usize, usize)) -> String {
        format!("((char *)o{object} + {offset}${{$| + zero$}})")
    }

    fn fill(&mut self, (object, offset): (usize, usize), bytes: &[Byte]) {
        self.objects[object][offset..][..bytes.len()].copy_from_slice(bytes);
    }

    fn change(&mut self) {
        let ((integer, width), (item, size), value) = (self.pick(&INTEGERS), self.pick(&ITEMS), self.rng.u64(..));
        let kind = self.rng.u8(..10);
        let length = match kind {
            0..=2 => width,
            3..=4 => 8,
            5..=6 => size,
            _ => self.rng.usize(..=16).max(self.rng.usize(..3) * 8),
        };
        let [to, from] = [(); 2].map(|()| self.spot(length));
        let (mut bytes, target) = (vec![Byte::Known; length], Self::address(to));
        let are_apart = to.0 != from.0 || to.1.abs_diff(from.1) >= length;
        let line = match kind {
            0..=2 => format!("*({integer} *){target} = {value}ul;"),
            3..=4 => {
                bytes = (0..8).map(|index| Byte::OfPointer { statement: self.lines.len(), index }).collect();
                format!("*(long **){target} = @targets + {};", value % 3)
            }
            9 => format!("memset({target}, ${{0$|{}$}}, {length});", value % 256),
            _ => {
                bytes = self.objects[from.0][from.1..][..length].to_vec();
                let (source, copy) = (Self::address(from), if are_apart { "${memcpy$|memmove$}" } else { "memmove" });
                match kind {
                    5..=6 if are_apart => format!("*({item} *){target} = *({item} *){source};"),
                    5..=6 => format!("{{ {item} kept = *({item} *){source}; *({item} *){target} = kept; }}"),
                    _ => format!("{copy}({target}, {source}, {length}${{$| + zero$}});"),
                }
            }
        };
        self.fill(to, &bytes);
        self.lines.push(line);
    }

    fn show(&mut self) {
        let (integer, width) = self.pick(&INTEGERS);
        let spot @ (object, offset) = self.spot(width);
        let bytes = &self.objects[object];
        if bytes[offset..][..width].iter().all(|&byte| byte == Byte::Known) {
            return self.lines.push(format!("observe(*({integer} *){});", Self::address(spot)));
        }
        let Byte::OfPointer { statement, index } = bytes[offset] else { return };
        let is_whole = |&start: &usize| {
            (0..8).all(|index| bytes.get(start + index) == Some(&Byte::OfPointer { statement, index }))
        };
        if let Some(start) = offset.checked_sub(index).filter(is_whole) {
            self.lines.push(format!("observe(**(long **){});", Self::address((object, start))));
        }
    }
}
