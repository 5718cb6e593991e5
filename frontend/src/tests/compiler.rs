//! The C compiler confirms what the elaborator found: types, layouts and the values of constants.

use crate::floats::Float;
use crate::target::BOOL;
use crate::typed::{Definitions, Expr, ExprKind, Kind, Length, Records, StmtKind, Twin, Type};
use crate::{Preprocessor, Source};
use fastrand::Rng;
use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

/// Elaborates each expression in a function of its own, so that one that is refused spoils no other.
fn elaborate(prelude: &str, expressions: &[String]) -> Source {
    let functions = expressions.iter().enumerate().map(|(n, text)| format!("void case{n}(void) {{ {text}; }}\n"));
    let uses = String::from_iter((0..expressions.len()).map(|n| format!("case{n};")));
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, format!("{prelude}\n{}void test(void) {{ {uses} }}", String::from_iter(functions))).unwrap();
    Preprocessor::default().read(file.path(), "test").unwrap()
}

/// In the order of the expressions; `None` for one that is refused.
fn results(definitions: &Definitions) -> impl Iterator<Item = Option<&Expr>> {
    definitions.functions.iter().filter(|function| function.linkage.name.starts_with("case")).map(|function| {
        let body = function.definition.as_ref()?.body.as_ref().ok()?;
        let StmtKind::Block(statements) = &body.statement.kind else { panic!("a body is no block") };
        let StmtKind::Expression(expr) = &statements[0].kind else { panic!("a case is no expression") };
        Some(expr).filter(|expr| !matches!(expr.kind, ExprKind::Obstacle(_)))
    })
}

/// Asserts that the compiler finds none of the claims false, and gives the number that it finds true.
fn confirmed(prelude: &str, claims: &[String]) -> usize {
    let assertions = String::from_iter(claims.iter().map(|claim| format!("_Static_assert({claim}, \"is false\");\n")));
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, format!("{prelude}\nvoid claims(void) {{\n#line 1 \"claims\"\n{assertions}}}")).unwrap();
    let options = ["-fsyntax-only", "-w", "-fno-diagnostics-show-caret", "-x", "c"];
    let output = Preprocessor::default().compiler_command().args(options).arg(file.path()).output().unwrap();
    let (mut wrong, mut invalid) = (Vec::new(), BTreeSet::new());
    for error in String::from_utf8_lossy(&output.stderr).lines().filter(|line| line.contains("error")) {
        let line = error.strip_prefix("claims:").and_then(|rest| rest.split(':').next()?.parse::<usize>().ok());
        let claim = &claims[line.unwrap_or_else(|| panic!("{error}")) - 1];
        // What the compiler says of an expression after another error in it does not count.
        if invalid.insert(claim) && error.contains("is false") {
            wrong.push(claim.as_str());
        }
    }
    assert!(wrong.is_empty(), "{} false claims:\n{}", wrong.len(), wrong[..wrong.len().min(30)].join("\n"));
    claims.len() - invalid.len()
}

/// The very type, with its qualifiers. An enum is spelt as its underlying type, with which it is compatible.
fn spell(records: &Records, ty: &Type) -> String {
    let plain = match &ty.kind {
        Kind::Integer(_) if ty.twin == Twin::LongLong => format!("{} long", records.spelling(ty)),
        Kind::Integer(integer) if integer.signed && ty.twin != Twin::PlainChar => {
            format!("signed {}", records.spelling(ty))
        }
        Kind::Pointer(target) => format!("{} *", spell(records, target)),
        Kind::Array(element, Length::Fixed(length)) => {
            return format!("__typeof({}[{length}])", spell(records, element));
        }
        Kind::Function(signature) => {
            let list = signature.parameters.iter().flatten().map(|parameter| spell(records, parameter));
            format!("{} ({})", spell(records, &signature.result), Vec::from_iter(list).join(", "))
        }
        _ => records.spelling(ty),
    };
    let qualifiers = [(ty.is_const, " const"), (ty.is_volatile, " volatile"), (ty.is_atomic, " _Atomic")];
    format!("__typeof({plain}){}", String::from_iter(qualifiers.map(|(has, word)| if has { word } else { "" })))
}

const VARIABLES: &str = "
    _Bool b; char c; signed char sc; unsigned char uc; short h; unsigned short uh; int i; unsigned u; long l;
    unsigned long ul; long long ll; unsigned long long ull; __int128 w; unsigned __int128 uw; float f; double d;
    long double ld; const int ci; volatile short vh; enum small { S } es; enum negative { N = -1 } en;
    enum { ABOVE_INT = 0x80000000 }; enum { HUGE = 1L << 40, BELOW = -1 };
    struct r { int narrow : 3; unsigned u31 : 31, u32 : 32; long l20 : 20; unsigned long u40 : 40; char a[3]; } r;
    const struct r *cr; int *p, a[4], m[2][3], function(int), (*fp)(int); const int *cp; void *v; const char *s;";

const OPERANDS: &str = "b c sc uc h uh i u l ul ll ull w uw f d ld ci vh es en S ABOVE_INT HUGE r r.narrow r.u31 r.u32 \
    r.l20 r.u40 cr->a p a m function fp cp v s 0 (void*)0 (int*)0 'a' L'a' u'a' \"ab\" 2147483648 0x80000000 1ll 1.f";

/// Two spaces part the forms, and `@` stands for an operand.
const UNARY: &str = "@  +@  -@  ~@  !@  *@  &@  @++  --@  sizeof @  (0, @)  ({ @; })  (const short)@  @(1)  @.a  @[1]";
const BINARY: &str = "@ + @  @ - @  @ & @  @ << @  @ < @  @ += @  i ? @ : @  @ ?: @";
const RARER: &str = "@ * @  @ / @  @ % @  @ | @  @ ^ @  @ >> @  @ == @  @ && @  @ = @  @[@]  @ ? @ : @";

fn forms(list: &str) -> impl Iterator<Item = String> {
    list.split("  ").map(String::from)
}

fn fill(form: &str, operand: &str) -> String {
    form.replacen('@', &format!("({operand})"), 1)
}

fn confirmed_types(expressions: &[String]) -> usize {
    let confirm = |expressions: &[String]| {
        let pointers = Vec::from_iter(expressions.iter().map(|text| format!("(__typeof({text}) *)0")));
        let source = elaborate(VARIABLES, &pointers);
        let claim = |(text, expr): (&String, Option<&Expr>)| {
            let ty = spell(&source.definitions().records, &expr?.ty);
            Some(format!("__builtin_types_compatible_p(__typeof({text}) *, {ty})"))
        };
        confirmed(VARIABLES, &Vec::from_iter(expressions.iter().zip(results(source.definitions())).filter_map(claim)))
    };
    expressions.chunks(2000).map(confirm).sum()
}

#[test]
fn the_types_of_operators_on_all_operands() {
    let with_each = |form: String| OPERANDS.split_whitespace().map(move |operand| fill(&form, operand));
    let expressions = Vec::from_iter(forms(BINARY).flat_map(with_each).chain(forms(UNARY)).flat_map(with_each));
    let count = confirmed_types(&expressions);
    assert!(count > expressions.len() / 2, "{count} of {}", expressions.len());
}

fn random_expression(random: &mut Rng, forms: &[String], depth: usize) -> String {
    if depth == 0 {
        return random.choice(Vec::from_iter(OPERANDS.split_whitespace())).unwrap().into();
    }
    let mut text = random.choice(forms).unwrap().clone();
    while text.contains('@') {
        let depth = random.usize(..depth);
        text = fill(&text, &random_expression(random, forms, depth));
    }
    text
}

#[test]
fn the_types_of_nested_expressions() {
    let (mut random, forms) = (Rng::with_seed(1), Vec::from_iter([UNARY, BINARY, RARER].into_iter().flat_map(forms)));
    let expressions = Vec::from_iter((0..6000).map(|_| random_expression(&mut random, &forms, 3)));
    let count = confirmed_types(&expressions);
    assert!(count > 1000, "{count}");
}

/// Has a program that the compiler builds check the size, the alignment and each member of these types.
fn confirm_layouts(prelude: &str, names: &[String]) {
    let source = elaborate(prelude, &Vec::from_iter(names.iter().map(|name| format!("({name} *)0"))));
    let records = &source.definitions().records;
    let mut checks = String::new();
    for (name, expr) in names.iter().zip(results(source.definitions())) {
        let ty = expr.and_then(|expr| expr.ty.target()).unwrap_or_else(|| panic!("{name} is refused"));
        let (size, alignment) = (records.size(ty).unwrap(), records.alignment(ty).unwrap());
        checks += &format!("CHECK(sizeof({name}) == {size} && _Alignof({name}) == {alignment});\n");
        for field in records.body(ty).unwrap().fields.iter().filter(|field| !field.name.is_empty()) {
            checks += &match field.bits {
                Some(bits) => format!("CHECK(HAS_BITS({name}, {}, {}, {}));\n", field.name, bits.start, bits.end()),
                None => format!("CHECK(__builtin_offsetof({name}, {}) == {});\n", field.name, field.offset),
            };
        }
    }
    let helpers = r#"
        #define CHECK(claim) if (!(claim)) __builtin_puts(#claim)
        #define HAS_BITS(T, member, start, end) ({ static T ones = {.member = -1}; has(&ones, sizeof ones, start, end); })
        static int has(const void *bytes, int size, int start, int end) {
            for (int bit = 0; bit < 8 * size; bit++)
                if ((((const char *)bytes)[bit / 8] >> bit % 8 & 1) != (start <= bit && bit < end)) return 0;
            return 1;
        }"#;
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.c"), format!("{prelude}{helpers} int main(void) {{ {checks} }}")).unwrap();
    let mut compiler = Preprocessor::default().compiler_command();
    let built = compiler.args(["-w", "a.c", "-o", "a"]).current_dir(&folder).output().unwrap();
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    let run = Command::new(folder.path().join("a")).output().unwrap();
    assert!(run.status.success() && run.stdout.is_empty(), "false:\n{}", String::from_utf8_lossy(&run.stdout));
}

fn random_member(random: &mut Rng, name: &str, earlier: &[String]) -> String {
    let integers = [("_Bool", 1), ("char", 8), ("unsigned short", 16), ("int", 32), ("unsigned long", 64)];
    let others = ["void *", "float", "long double", "__int128", "loose", "tight", "enum tiny"];
    let (integer, bits) = random.choice(integers).unwrap();
    let packed = if random.u8(..8) == 0 { "__attribute__((packed))" } else { "" };
    let ty = match random.u8(..10) {
        0..3 => return format!("{integer} {name} : {} {packed};", random.u8(1..=bits)),
        3 => return format!("{integer} : {};", random.u8(0..=bits) * random.u8(..2)),
        4..7 => integer,
        7 if !earlier.is_empty() => &earlier[random.usize(..earlier.len().min(40))],
        _ => random.choice(others).unwrap(),
    };
    match random.u8(..10) {
        0 => format!("{ty} {name} {packed} __attribute__((aligned({})));", 1 << random.u8(..6)),
        1 => format!("_Alignas(32) {ty} {name};"),
        2 if ty != "tight" => format!("{ty} {name}[{}] {packed};", random.u8(..4)),
        _ => format!("{ty} {name} {packed};"),
    }
}

#[test]
fn the_layouts_of_random_records() {
    let mut prelude = String::from(
        "typedef long loose __attribute__((aligned(2))); typedef short tight __attribute__((aligned(8)));
        enum __attribute__((packed)) tiny { TINY = 300 };\n",
    );
    let (mut random, mut names) = (Rng::with_seed(1), Vec::new());
    for index in 0..600 {
        let count = random.usize(1..7);
        let members = String::from_iter((0..count).map(|n| random_member(&mut random, &format!("m{n}"), &names)));
        let attribute = random.choice(["", "", "", "packed", "aligned(8)", "packed, aligned(4)", "aligned"]).unwrap();
        let packing = random.choice(["", "", "", "", "1", "2", "4", "16"]).unwrap();
        let name = format!("{} r{index}", if random.u8(..5) == 0 { "union" } else { "struct" });
        prelude += &format!("#pragma pack({packing})\n{name} {{ {members} }} __attribute__(({attribute}));\n");
        names.push(name);
    }
    confirm_layouts(&prelude, &names);
}

#[test]
fn the_layouts_of_the_system() {
    let headers = "dirent elf netinet/ip netinet/tcp pthread signal stdarg stddef stdio sys/epoll sys/stat time";
    let names = "struct dirent,Elf64_Sym,struct iphdr,struct ip,struct tcphdr,struct sockaddr_in6,pthread_mutex_t,\
        siginfo_t,struct sigaction,ucontext_t,max_align_t,FILE,struct epoll_event,struct stat,struct tm";
    let prelude = String::from_iter(headers.split(' ').map(|header| format!("#include <{header}.h>\n")));
    confirm_layouts(&prelude, &Vec::from_iter(names.split(',').map(String::from)));
}

#[test]
fn the_values_and_types_of_enumerators() {
    let numbers =
        "0 1 -1 7u 31 'z' -129 2147483646 0x80000000 4294967295u -2147483649 1ul 0x7fffffffffff sizeof(long) (int)2.9";
    let numbers = Vec::from_iter(numbers.split(' '));
    let forms = Vec::from_iter(forms(
        "@  @  -@  ~@  !@  (char)@  @ + @  @ - @  @ * @  @ / @  @ % @  @ >> @  @ ^ @  @ < @  @ ? @ : @",
    ));
    let mut random = Rng::with_seed(1);
    let mut constant = || {
        let form = random.choice(&forms).unwrap().clone();
        (0..3).fold(form, |form, _| fill(&form, random.choice(&numbers).unwrap()))
    };
    let enums = (0..1000).map(|n| format!("enum e{n} {{ A{n} = {}, B{n}, C{n} = {} }};\n", constant(), constant()));
    let enums = Vec::from_iter(enums);
    let uses = |n| [format!("A{n}"), format!("B{n}"), format!("C{n}"), format!("(enum e{n})0")];
    let texts = Vec::from_iter((0..1000).flat_map(uses));
    let source = elaborate(&enums.concat(), &texts);
    let (mut accepted, mut claims) = (BTreeSet::new(), Vec::new());
    for ((index, text), expr) in texts.iter().enumerate().zip(results(source.definitions())) {
        let Some(expr) = expr else { continue };
        let value = if let ExprKind::Constant(value) = expr.kind { value } else { 0 };
        let ty = spell(&source.definitions().records, &expr.ty);
        claims.push(format!("{text} == (__int128){value} && __builtin_types_compatible_p(__typeof({text}), {ty})"));
        accepted.insert(index / 4);
    }
    let prelude = String::from_iter(accepted.into_iter().map(|n| enums[n].as_str()));
    assert_eq!(confirmed(&prelude, &claims), claims.len());
    assert!(claims.len() > 2000, "{}", claims.len());
}

#[test]
#[should_panic(expected = "1 false claims")]
fn a_wrong_type_is_noticed() {
    let records = Records::default();
    let claim = |ty: Type| format!("__builtin_types_compatible_p(__typeof(b) *, {} *)", spell(&records, &ty));
    confirmed(VARIABLES, &[BOOL.into(), Kind::Float(Float::Single).into()].map(claim));
}
