//! Certificates of released formats keep checking. See tests/archive/README.md before changing anything here.

use goatherd_format::{Certificate, Clause, Dialect, Rule};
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
