//! Random structs and unions with every means of changing a layout. A program shows their sizes, alignments and
//! offsets, what each member reads from known bytes, and what a store to one member does to the others.

use super::programs::Program;
use super::template::choose;
use fastrand::Rng;

const INTEGERS: [(&str, u32); 11] = [
    ("char", 8),
    ("unsigned char", 8),
    ("short", 16),
    ("unsigned short", 16),
    ("int", 32),
    ("unsigned", 32),
    ("long", 64),
    ("unsigned long long", 64),
    ("enum @small", 8),
    ("enum @medium", 16),
    ("enum @large", 64),
];
const TYPES: &str = "enum __attribute__((packed)) @small { @S = 200 };
enum @medium { @M = -200 } __attribute__((packed));
enum @large { @L = 1L << 40 };
typedef int @loose __attribute__((aligned(2)));
typedef short @strict __attribute__((aligned(8)));
";
/// Members that are only placed, and never read.
const OPAQUE: &str = "${_Bool$|float$|double$|long double$|void *$|__int128$|@loose$|@strict$|_Atomic long$|__builtin_va_list$|struct {}$}";
const PACKED: &str = "__attribute__((packed))";
const ALIGNED: &str = "__attribute__((aligned${(1)$|(2)$|(4)$|(8)$|(32)$|$|(sizeof(long))$}))";

/// The paths to the members of a record.
#[derive(Clone, Default)]
struct Members {
    addressable: Vec<String>,
    integers: Vec<String>,
}

struct Layouts {
    rng: Rng,
    names: usize,
    records: Vec<(String, Members)>,
}

pub fn generate(seed: u64) -> Program {
    let mut layouts = Layouts { rng: Rng::with_seed(seed), names: 0, records: Vec::new() };
    let (mut top, mut body) = (TYPES.to_owned(), String::new());
    for index in 0..layouts.rng.usize(1..4) {
        let mut members = Members::default();
        let (keyword, definition) = layouts.record(&format!("@r{index}"), 2, &mut members);
        top += &match layouts.rng.u8(..8) {
            0 => format!("#pragma pack(${{1$|2$|4$|8$|16$}})\n{definition};\n#pragma pack()\n"),
            1 => format!("#pragma pack(push, ${{1$|2$|4$}})\n{definition};\n#pragma pack(pop)\n"),
            _ => format!("{definition};\n"),
        };
        let name = format!("{keyword} @r{index}");
        body += &layouts.show(&name, &members);
        layouts.records.push((name, members));
    }
    let text = choose(&format!("{top}void @test(void) {{\n{body}}}\n"), &mut layouts.rng);
    Program { text, parameters: Vec::new() }
}

impl Layouts {
    fn record(&mut self, tag: &str, depth: usize, members: &mut Members) -> (&'static str, String) {
        let keyword = if self.rng.u8(..4) == 0 { "union" } else { "struct" };
        let fields: Vec<String> = (0..self.rng.usize(1..6)).map(|_| self.member(depth, members)).collect();
        let [before, after] = [(); 2].map(|()| self.attribute());
        (keyword, format!("{keyword} {before} {tag} {{\n{}\n}} {after}", fields.join("\n")))
    }

    fn attribute(&mut self) -> &'static str {
        [PACKED, ALIGNED].get(self.rng.usize(..10)).unwrap_or(&"")
    }

    fn member(&mut self, depth: usize, members: &mut Members) -> String {
        self.names += 1;
        let (name, attribute) = (format!("m{}", self.names), self.attribute());
        let (integer, bits) = INTEGERS[self.rng.usize(..INTEGERS.len())];
        let declaration = match self.rng.u8(..16) {
            0..=4 => {
                members.integers.push(name.clone());
                let attribute = if attribute == PACKED { PACKED } else { "" };
                return format!("{integer} {name} : {} {attribute};", self.rng.u32(1..=bits));
            }
            5 => return format!("{integer} : ${{0$|{}$}};", self.rng.u32(1..=bits)),
            6 if depth > 0 => return self.record("", depth - 1, members).1 + ";",
            7..=8 if !self.records.is_empty() => {
                let (record, inner) = &self.records[self.rng.usize(..self.records.len())];
                let (length, index) = if self.rng.bool() { ("[2]", "[1]") } else { ("", "") };
                members.integers.extend(inner.integers.iter().take(3).map(|path| format!("{name}{index}.{path}")));
                members.addressable.extend(inner.addressable.last().map(|path| format!("{name}{index}.{path}")));
                format!("{record} {name}{length}")
            }
            9 => format!("{OPAQUE} {name}"),
            10 => format!("{integer} {name}[0]"),
            11..=12 => {
                members.integers.push(format!("{name}[2]"));
                format!("{integer} {name}[3]")
            }
            _ => {
                members.integers.push(name.clone());
                format!("${{$|$|$|$|_Alignas(16) $|_Alignas(long) $}}{integer} {name}")
            }
        };
        members.addressable.push(name);
        format!("{declaration} {attribute};")
    }

    fn show(&mut self, record: &str, members: &Members) -> String {
        let mut lines = vec![format!("observe(sizeof({record}));"), format!("observe(_Alignof({record}));")];
        lines.extend(members.addressable.iter().map(|path| format!("observe(__builtin_offsetof({record}, {path}));")));
        let storage = format!(
            "${{{record} x, *p = &x$|static {record} x; {record} *p = &x$|{record} *p = aligned_alloc(32, sizeof *p * 32)$}};"
        );
        lines.push(storage);
        lines.extend(members.addressable.last().map(|path| format!("observe(__alignof__(p->{path}));")));
        let reads: Vec<String> = members.integers.iter().map(|path| format!("observe(p->{path});")).collect();
        lines.push("for (unsigned k = 0; k < sizeof *p; k++) ((unsigned char *)p)[k] = k * 73 + 41;".into());
        lines.extend(reads.clone());
        for _ in 0..members.integers.len().min(2) {
            let path = &members.integers[self.rng.usize(..members.integers.len())];
            lines.push(format!("observe(p->{path} ${{=$|^=$}} {}ul);", self.rng.u64(..)));
            lines.extend(reads.clone());
        }
        format!("{{\n{}\n}}\n", lines.join("\n"))
    }
}
