//! Files as people save them, the system's headers, and what a program does not depend on.

use super::{lower_text, outcomes};
use crate::{Lowered, Macro, Options, Preprocessor, Refusal, Source, lower};
use goatherd_format::Dialect;
use std::fs;

const HARNESS: &str =
    "#include <assert.h>\n#include <string.h>\n// note\nvoid test(char c) {\n  assert(strlen(\"ab\") != c);\n}\n";

fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<Source, Refusal> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), bytes).unwrap();
    Preprocessor::default().read(&folder.path().join(name), "test")
}

fn lowered(source: &Source) -> Lowered {
    lower(source, &Options::default(), Dialect::Elastic).unwrap()
}

#[test]
fn encodings_and_names_do_not_matter() {
    let clean = lowered(&read("a.c", HARNESS).unwrap()).program.hash();
    let latin = HARNESS.replace("note", "\0").bytes().map(|byte| if byte == 0 { 0xe9 } else { byte }).collect();
    let variants: [Vec<u8>; 4] =
        [HARNESS.replace('\n', "\r\n").into(), format!("\u{feff}{HARNESS}").into(), HARNESS.trim_end().into(), latin];
    for (bytes, name) in variants.iter().zip(["-a.c", "é \"b\\.c", "@c.c", "d.txt"]) {
        let lowered = lowered(&read(name, bytes).unwrap());
        assert_eq!(lowered.program.hash(), clean, "{name}");
        assert!(lowered.map.blocks.iter().any(|block| block.position.file.ends_with(name) && block.position.line == 5));
    }
}

#[test]
fn bytes_in_literals_are_kept() {
    let source = read("a.i", b"\xef\xbb\xbfvoid test(void) {\r\n /* \xe9 */ __VERIFIER_assert(\"\xe91\"[0] == -23 && sizeof \"\xc3\xa9\" == 3); }").unwrap();
    assert_eq!(Vec::from_iter(outcomes(&lowered(&Source::from_text(source.text(), "test").unwrap()))), ["Returned"]);
}

#[test]
fn utf16_is_named() {
    let bytes: Vec<u8> = format!("\u{feff}{HARNESS}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!(read("a.c", bytes).unwrap_err().message.contains("UTF-16"));
}

#[test]
fn the_text_stands_alone_and_names_no_folder() {
    let (first, second) = (read("a.c", HARNESS).unwrap(), read("a.c", HARNESS).unwrap());
    assert_eq!(first.text(), second.text());
    assert!(!first.text().contains('/') && !first.text().contains("memcpy"), "{}", first.text());
    let embedded = Source::from_text(first.text(), "test").unwrap();
    assert_eq!(embedded.text(), first.text());
    assert_eq!(lowered(&embedded).program.hash(), lowered(&first).program.hash());
    assert!(first.files()[0].ends_with("a.c") && first.files().iter().any(|file| file.ends_with("string.h")));
    assert_eq!(lowered(&first).map.models, ["strlen"]);
}

#[test]
fn names_layout_and_unreached_code_do_not_matter() {
    let hash = |text| lower_text(text, Dialect::Plain).unwrap().program.hash();
    let plain =
        hash("struct s { int a; struct s *b; }; int g = 1; void test(struct s *p) { while (p) g = p->a, p = p->b; }");
    let edited = "long other[3], z = 2; int h = 1, k; int unused(void) { return other[k]; }
        struct t { int x; /* link */ struct t *y; };\nvoid test(struct t *z)\n{\n while (z)\n h = z->x, z = z->y;\n}";
    assert_eq!(hash(edited), plain);
    assert_ne!(hash(&edited.replace("h = 1", "h = 2")), plain);
}

#[test]
fn preprocessor_errors_are_located() {
    let refusal = read("a.c", "\n#include \"absent.h\"\n").unwrap_err();
    assert!(refusal.message.contains("absent.h") && refusal.position.unwrap().line == 2);
}

#[test]
fn options_cannot_become_flags() {
    let preprocessor = Preprocessor { includes: vec!["@x".into(), "-".into()], ..Preprocessor::default() };
    let command = preprocessor.command("-o.c".as_ref()).unwrap();
    assert!(Vec::from_iter(command.get_args()).ends_with(&["-I", "./@x", "-I", "./-", "./-o.c"].map(AsRef::as_ref)));
    let preprocessor = Preprocessor { macros: vec![Macro::Define("@x".into())], ..Preprocessor::default() };
    assert!(preprocessor.command("a.c".as_ref()).unwrap_err().message.contains("name of a macro"));
}

#[test]
fn a_missing_compiler_is_explained() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let preprocessor = Preprocessor { compiler: Some("no-such-compiler".into()), ..Preprocessor::default() };
    assert!(preprocessor.read(file.path(), "test").unwrap_err().message.contains("set CC"));
}

#[test]
fn ctype_agrees_with_rust() {
    type Class = (&'static str, fn(&u8) -> bool);
    let classes: [Class; 12] = [
        ("alnum", u8::is_ascii_alphanumeric),
        ("alpha", u8::is_ascii_alphabetic),
        ("blank", |byte| b" \t".contains(byte)),
        ("cntrl", u8::is_ascii_control),
        ("digit", u8::is_ascii_digit),
        ("graph", u8::is_ascii_graphic),
        ("lower", u8::is_ascii_lowercase),
        ("print", |byte| (32..127).contains(byte)),
        ("punct", u8::is_ascii_punctuation),
        ("space", |byte| *byte == 11 || byte.is_ascii_whitespace()),
        ("upper", u8::is_ascii_uppercase),
        ("xdigit", u8::is_ascii_hexdigit),
    ];
    let mut text = String::from("#include <ctype.h>\nvoid test(void) { for (int c = -128; c < 256; c++) {");
    for (name, holds) in classes {
        let table: String =
            (-128..256).map(|c| if u8::try_from(c).is_ok_and(|c| holds(&c)) { '1' } else { '0' }).collect();
        text += &format!(
            "__VERIFIER_assert(!is{name}(c) == !(is{name})(c) && '1' - !is{name}(c) == \"{table}\"[c + 128]);"
        );
    }
    text += "if (c >= -1) __VERIFIER_assert(tolower(c) == (isupper(c) ? c + 32 : c) && toupper(c) == (islower(c) ? c - 32 : c)); }";
    let lowered = lowered(&read("a.c", text + "int c = 256; isdigit(c); }").unwrap());
    assert_eq!(Vec::from_iter(outcomes(&lowered)), ["Read"]);
}
