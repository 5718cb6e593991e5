//! Certificates of released formats keep checking. See tests/archive/README.md before changing anything here.

use goatherd_format::{Certificate, Clause, Dialect, Rule, Version};
use goatherd_tests::{Scratch, repository};
use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

/// Each source with each of its certificates, and the dialect that the certificate's name gives.
fn archived() -> Vec<(PathBuf, PathBuf, Dialect)> {
    let files = fs::read_dir(repository().join("tests/archive/format-1")).unwrap().map(|entry| entry.unwrap().path());
    let sources: BTreeSet<PathBuf> = files.filter(|path| path.extension().is_some_and(|end| end == "c")).collect();
    assert!(sources.len() >= 13, "archived sources are missing");
    let with_certificates = |source: &PathBuf| {
        [("plain.herd", Dialect::Plain), ("elastic.herd", Dialect::Elastic)]
            .map(|(extension, dialect)| (source.clone(), source.with_extension(extension), dialect))
    };
    sources.iter().flat_map(with_certificates).collect()
}

#[test]
fn each_checks_against_its_source() {
    let scratch = Scratch::with(&[]);
    for (source, certificate, _) in archived() {
        scratch.run("goatherd-check", [source, certificate]).expect(0);
    }
}

#[test]
fn each_checks_from_its_embedded_source() {
    let scratch = Scratch::with(&[]);
    for (_, certificate, _) in archived() {
        scratch.run("goatherd-check", ["--embedded".into(), certificate]).expect(0);
    }
}

fn clause_name(clause: &Clause) -> &'static str {
    match clause {
        Clause::NegatedGoal => "NegatedGoal",
        Clause::Fact(..) => "Fact",
        Clause::Conjunct(..) => "Conjunct",
        Clause::Disjuncts(_) => "Disjuncts",
        Clause::Definition(_) => "Definition",
        Clause::Congruence(..) => "Congruence",
        Clause::Farkas(_) => "Farkas",
        Clause::Propagate(..) => "Propagate",
    }
}

#[test]
fn together_they_use_every_rule_and_clause() {
    let mut used = BTreeSet::new();
    for (_, path, dialect) in archived() {
        let certificate = Certificate::decode(&fs::read(&path).unwrap()).unwrap();
        assert_eq!(certificate.dialect, dialect, "{}", path.display());
        let derivations = certificate.proof.herds.iter().map(|(_, derivation)| derivation);
        for rule in derivations.chain([&certificate.proof.coverage]).flatten() {
            used.insert(rule.name());
            if let Rule::Learn(_, refutation) = rule {
                used.extend(refutation.iter().map(clause_name));
            }
        }
    }
    let rules = ["Step", "Split", "Learn", "Spawn", "Fork", "Stop", "Absurd", "Blame", "Cover"];
    let clauses = ["NegatedGoal", "Fact", "Conjunct", "Disjuncts", "Definition", "Congruence", "Farkas", "Propagate"];
    assert_eq!(used, rules.into_iter().chain(clauses).collect());
}

/// Format 1 proved each of these programs of `corpus/corners/`, although it fails.
#[test]
fn one_for_a_misread_source_is_rejected_or_says_what_it_leaves_out() {
    let general = "gave some name, type or constant another meaning";
    let cases = [
        ("assignment_reread", 1, "order of evaluation"),
        ("bool_from_bytes", 1, "took any byte in a _Bool"),
        ("func_is_no_literal", 1, general),
        ("huge_vla", 0, "runs in which a VLA or an alloca is larger than PTRDIFF_MAX"),
        ("later_tag", 1, general),
        ("null_parameter_conditional", 1, general),
        ("overlaid_tails", 1, "trailing arrays"),
        ("own_library_function", 1, "a function that gcc expands itself"),
        ("padding_copy", 1, "copies its padding"),
        ("strncat_self", 1, "strcat and strncat overlap"),
        ("unprototyped_call", 1, "other types than its definition"),
        ("vla_length_unassigned", 1, "a member whose type has no fixed size"),
        ("vla_pointer_typeof", 1, general),
        ("wide_enumerator", 1, general),
    ];
    let scratch = Scratch::with(&[]);
    for (name, status, reason) in cases {
        let certificate = repository().join(format!("tests/archive/format-1-misread/{name}.herd"));
        scratch.run("goatherd-check", ["--embedded".into(), certificate]).expect(status).says(reason);
    }
}

#[test]
fn proving_again_keeps_one_unless_a_new_one_would_claim_more() {
    for (name, version) in [("list_walk", Version::One), ("library_strings", Version::LATEST)] {
        let (scratch, archived) = (Scratch::with(&[]), repository().join("tests/archive/format-1").join(name));
        scratch.write("a.c", fs::read(archived.with_extension("c")).unwrap());
        scratch.write("a.herd", fs::read(archived.with_extension("plain.herd")).unwrap());
        scratch.shell("goatherd prove --timeout 240 a.c").expect(0);
        assert_eq!(Certificate::decode(&scratch.read("a.herd")).unwrap().version, version, "{name}");
    }
}
