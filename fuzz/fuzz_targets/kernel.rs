//! Mutated certificates behind a recomputed hash. Each is checked against the program that it was made for, where the
//! kernel must not crash, and against that program's buggy twin, where it must also reject.
//!
//! `run.sh` fills `pairs/` with a certificate `NAME.herd` and the preprocessed twin `NAME.i` for each pair.

#![no_main]

use goatherd_checker::{Rejection, check};
use goatherd_format::{Certificate, Hash, Program};
use goatherd_frontend::{Source, lower};
use goatherd_fuzz::tamper::tamper;
use goatherd_fuzz::with_correct_header;
use std::collections::BTreeMap;
use std::fs;
use std::sync::LazyLock;

struct Pair {
    safe: Program,
    buggy: Program,
    buggy_hash: Hash,
}

/// By the hash of the safe program.
static PAIRS: LazyLock<BTreeMap<Hash, Pair>> = LazyLock::new(|| {
    let folder = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/pairs")).expect("run.sh makes the pairs");
    let mut pairs = BTreeMap::new();
    for path in folder.map(|entry| entry.unwrap().path()).filter(|path| path.extension() == Some("herd".as_ref())) {
        let certificate = Certificate::decode(&fs::read(&path).unwrap()).unwrap();
        let [safe, buggy] = [&certificate.source, &fs::read_to_string(path.with_extension("i")).unwrap()].map(|text| {
            let source = Source::from_text(text, &certificate.options.entry).unwrap();
            lower(&source, &certificate.options, certificate.dialect).unwrap().program
        });
        check(&safe, &certificate).expect("the pairs are up to date");
        pairs.insert(certificate.program_hash, Pair { buggy_hash: buggy.hash(), safe, buggy });
    }
    assert!(!pairs.is_empty());
    pairs
});

fn decode(file: &[u8]) -> Option<(Certificate, &'static Pair)> {
    let certificate = Certificate::decode(&with_correct_header(file)).ok()?;
    let pair = PAIRS.get(&certificate.program_hash)?;
    Some((certificate, pair))
}

fn reject_for_twin(certificate: &Certificate, pair: &Pair) -> Rejection {
    let forgery = Certificate { program_hash: pair.buggy_hash, ..certificate.clone() };
    check(&pair.buggy, &forgery).expect_err("a false proof")
}

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    if let Some((certificate, pair)) = decode(file) {
        let _ = check(&pair.safe, &certificate);
        reject_for_twin(&certificate, pair);
    }
});

// Most changes to bytes end in the decoder, so three mutations in four are structural. One of those three aims at the
// rule where the twin's check stops.
libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let mut random = fastrand::Rng::with_seed(seed.into());
    let kind = random.u8(..4);
    let Some((mut certificate, pair)) = decode(&data[..size]).filter(|_| kind > 0) else {
        return libfuzzer_sys::fuzzer_mutate(data, size, max_size);
    };
    let place = match (kind == 1).then(|| reject_for_twin(&certificate, pair)) {
        Some(Rejection::Invalid(invalid)) => invalid.rule.map(|(position, _)| (invalid.herd, position)),
        _ => None,
    };
    certificate.source.clear();
    tamper(&mut certificate, place, &mut random);
    let file = certificate.encode();
    let size = file.len().min(max_size);
    data[..size].copy_from_slice(&file[..size]);
    size
});
