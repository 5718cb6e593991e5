//! The library models against glibc, on seeded random calls. What glibc does in a valid call must be among the
//! behaviours of the model, and the model must fail on a call that the manual does not allow.

use crate::differential::allowed::is_allowed;
use crate::differential::compare::Comparison;
use crate::differential::native::Subject;
use crate::differential::template::{Template, choose, fill, templates};
use fastrand::Rng;
use goatherd_frontend::{MODELS, Options};
use goatherd_tests::seeds;
use std::collections::BTreeSet;

const CALLS: &str = include_str!("calls.txt");
const COMMON: &str = include_str!("common.h");
/// Without `-fno-builtin`, gcc would answer many of the calls itself. A sanitizer would too.
const FLAGS: &str = "-O0 -fno-builtin";
const SEPARATOR: &str = "next_subject";

fn text(rng: &mut Rng) -> String {
    let letters = (0..rng.usize(..6)).map(|_| rng.choice(["a", "a", "b", "b", "A", "Z", ",", "[", "\\351"]).unwrap());
    format!("\"{}\"", letters.collect::<String>())
}

fn numeral(rng: &mut Rng) -> String {
    let digits = "${$|0$|7$|19$|fF$|z$|2147483648$|9223372036854775807$|9223372036854775808$|9223372036854775809$|\
        18446744073709551615$|18446744073709551616$|ffffffffffffffff$|99999999999999999999999$}";
    choose(&format!("\"${{$|$| $|\\t\\v $}}${{$|$|-$|+$|--$}}${{$|$|$|0$|0x$|0X$}}{digits}${{$|$|8$| 1$|.5$}}\""), rng)
}

fn integer(rng: &mut Rng) -> String {
    let bits = rng.choice([0, 1, 3, 7, 8, 15, 31, 32, 63]).unwrap();
    let value = match rng.u8(..3) {
        0 => rng.u64(..) >> (63 - bits),
        1 => (1u64 << bits) - rng.u64(..2),
        _ => 10u64.pow(bits * 19 / 63) - rng.u64(..2),
    };
    format!("((long){}{value}ul)", if rng.u8(..3) == 0 { "-" } else { "" })
}

fn call(template: Template, seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let text =
        choose(&format!("{}\nvoid @test(void) {{ // {}\n{}}}\n", template.top, template.name, template.body), rng);
    let text = fill(&text, |hole| match hole {
        's' => self::text(rng),
        'd' => numeral(rng),
        'i' => integer(rng),
        'c' => choose("${'a'$|'b'$|','$|0$|'\\351'$|0351$|256 + 'a'$}", rng),
        'w' => choose("${$|$|-$|0$|+$| $|#$|-#$|+0$}${$|$|1$|5$|24$}${$|$|.$|.0$|.1$|.3$|.21$}", rng),
        digit => rng.u32(..digit.to_digit(10).expect("a known hole")).to_string(),
    });
    text.replace('@', &format!("p{seed}_"))
}

#[test]
fn glibc_does_what_the_models_allow() {
    let (all, mut comparison) = (templates(CALLS), Comparison::new(FLAGS, is_allowed));
    for round in seeds("GOATHERD_CALLS", 0..12) {
        let calls: Vec<(u64, Template)> = (round * all.len() as u64..).zip(all.iter().copied()).collect();
        let texts = calls.iter().map(|&(seed, template)| call(template, seed));
        let parts = [COMMON.into(), include_str!("world.c").into()].into_iter().chain(texts);
        let whole = comparison.compiler.preprocess(&parts.collect::<Vec<_>>().join(&format!("\n{SEPARATOR}\n")));
        let parts: Vec<&str> = whole.split(SEPARATOR).collect();
        let subject = |(&(seed, template), &text): (&(u64, Template), &&str)| Subject {
            name: format!("{}-{seed}", template.name.replace(' ', "-")),
            text: text.into(),
            // Only `abs` needs overflow to be checked, and elsewhere that would hide a model's own check of a range.
            options: Options { entry: format!("p{seed}_test"), overflow: text.contains("abs"), ..Options::default() },
            runs: vec![Vec::new()],
        };
        let subjects: Vec<Subject> = calls.iter().zip(&parts[2..]).map(subject).collect();
        let no_world = "static void set_input(const char *data, int end) {}\nstatic void set_output(int end) {}\n";
        comparison.add_with(&parts[..2].concat(), &[parts[0], no_world].concat(), &subjects);
    }
    comparison.conclude(97);
}

#[test]
fn every_model_with_a_body_is_called() {
    let is_part_of_word = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
    let called: BTreeSet<&str> = CALLS.split(|letter| !is_part_of_word(letter)).collect();
    let lines = MODELS.iter().flat_map(|(_, text)| text.lines());
    let definitions = lines.filter(|line| line.starts_with(is_part_of_word) && !line.starts_with("static"));
    let heads = definitions.filter(|line| line.contains(") {")).filter_map(|line| line.split('(').next());
    let names: Vec<&str> = heads.filter_map(|head| head.rsplit(|letter| !is_part_of_word(letter)).next()).collect();
    assert!(names.contains(&"strlen"));
    let missing: Vec<&str> =
        names.into_iter().filter(|name| !name.starts_with("__") && !called.contains(name)).collect();
    assert!(missing.is_empty(), "calls.txt has no call of {missing:?}");
}
