//! One function, declared and defined in each of C's styles, and called with arguments of other types.

use super::programs::{INT, Program};
use super::template::choose;
use fastrand::Rng;

/// Each type, and what an argument of it becomes where there is no prototype.
const TYPES: [(&str, &str); 11] = [
    ("_Bool", "int"),
    ("signed char", "int"),
    ("unsigned char", "int"),
    ("short", "int"),
    ("unsigned short", "int"),
    ("int", "int"),
    ("unsigned", "unsigned"),
    ("long", "long"),
    ("unsigned long", "unsigned long"),
    ("float", "double"),
    ("double", "double"),
];

pub fn generate(seed: u64) -> Program {
    let mut rng = Rng::with_seed(seed);
    let types: Vec<(&str, &str)> = (0..rng.usize(1..4)).map(|_| TYPES[rng.usize(..TYPES.len())]).collect();
    let list = |item: &dyn Fn(usize, (&str, &str)) -> String, separator| {
        types.iter().enumerate().map(|(index, &pair)| item(index, pair)).collect::<Vec<_>>().join(separator)
    };
    let (is_old_style, is_declared_fully) = (rng.bool(), rng.bool());
    // A definition with a prototype fits a declaration without one only if no parameter is promoted.
    let promotes = !is_old_style && !is_declared_fully;
    let declared = |index, (own, promoted): (&str, &str)| format!("{} a{index}", if promotes { promoted } else { own });
    let passed = list(&|_, (own, promoted)| if is_old_style || promotes { promoted } else { own }.into(), ", ");

    let result = TYPES[rng.usize(..9)].0;
    let head = match is_old_style {
        true => format!("({}) {};", list(&|index, _| format!("a{index}"), ", "), list(&declared, "; ")),
        false => format!("({})", list(&declared, ", ")),
    };
    let shown = list(&|index, _| format!("observe((long)a{index}); observe(sizeof a{index});"), "\n");
    let definition = format!("{result} @f{head} {{\n{shown}\nreturn (long)a0 ^ 0x180;\n}}\n");
    let declaration = format!("{result} @f({});\n", if is_declared_fully { &passed } else { "" });

    // Now and then a call without a prototype passes the wrong type, which must not be taken for a conversion.
    let is_careless = is_declared_fully || rng.u8(..4) == 0;
    let argument = |_, (own, _): (&str, &str)| {
        let cast = if is_careless { "${(signed char)$|(int)$|(unsigned)$|(long)$}".into() } else { format!("({own})") };
        format!("{cast}${{-1$|300$|x$|x - 70000$}}")
    };
    let arguments = list(&argument, ", ");
    let pointer = format!("{result} (*pointer)(${{$|{passed}$}}) = @f;");
    let call = if is_careless { "@f" } else { "${@f$|pointer$|(*pointer)$}" };
    let caller = format!("void @test(int x) {{\nx %= 100000;\n{pointer}\nobserve({call}({arguments}));\n}}\n");
    let parts = if rng.bool() { [declaration, caller, definition] } else { [declaration, definition, caller] };
    Program { text: choose(&parts.concat(), &mut rng), parameters: vec![INT] }
}
