use super::*;

fn read(command_line: &str, text: &str) -> Result<Flags, (u32, String)> {
    Flags::parse(command_line).unwrap().with_harness(text, Path::new("proofs"))
}

#[test]
fn macros_keep_their_order_and_the_command_line_has_the_last_word() {
    let flags = read("-U A -Ifirst", "// flags: -DA=1 -UB -D 'B=\"x y\"' -I ../lib\n//flags:\u{a0}-I/last").unwrap();
    let expected = ["-Ifirst", "-Iproofs/../lib", "-I/last", "-DA=1", "-UB", "-DB=\"x y\"", "-UA"];
    assert_eq!(flags.preprocessor_words(), expected);
}

#[test]
fn flags_may_stand_in_both_places() {
    let list = "-I/a -DN=2 --entry main --overflow --malloc-never-fails";
    assert_eq!(read(list, &format!("\u{feff}// flags: {list}\r\n")), Ok(Flags::parse(list).unwrap()));
    assert_eq!(read("--entry mine", "// flags: --entry its").unwrap().entry.as_deref(), Some("mine"));
}

#[test]
fn only_listed_flags_are_read() {
    for list in ["-fplugin=x.so", "-include x.h", "@more", "-I. @more", "-U -x", "--help", "-D'A"] {
        assert_eq!(read("", &format!("\n// flags: {list}")).map_err(|(line, _)| line), Err(2), "{list}");
    }
}

#[test]
fn prose_is_not_read() {
    assert_eq!(read("", "// flags: a mask of options\nint x; // flags: --overflow"), Ok(Flags::default()));
}

#[test]
fn a_path_may_start_at_a_variable() {
    let flags = read("", "// flags: -I$CARGO_MANIFEST_DIR/src -I$GOATHERD_NOT_SET/src").unwrap();
    let expected = [Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "proofs/$GOATHERD_NOT_SET/src".into()];
    assert_eq!(flags.includes, expected);
}
