//! The bytes of a certificate.

use goatherd_format::{
    BlockId, Certificate, Clause, ClauseId, Dialect, FileError, Hash, Herd, HerdId, Node, Operator, Options, Proof,
    Replacement, Rule, Symbol, TermId, Trace, TraceId, Version,
};

/// One of everything. It proves nothing.
fn specimen() -> Certificate {
    let (a, b) = (TermId(4), TermId(300));
    let clauses = vec![
        Clause::NegatedGoal,
        Clause::Fact(a, vec![a]),
        Clause::Conjunct(a, a),
        Clause::Disjuncts(a),
        Clause::Definition(a),
        Clause::Congruence(a, a),
        Clause::Farkas(vec![(a, 3)]),
        Clause::Propagate(vec![a], vec![ClauseId(1)]),
    ];
    let coverage = vec![
        Rule::Step { trace: TraceId(1), havocs: vec![a], using: vec![b] },
        Rule::Split(a),
        Rule::Learn(a, clauses),
        Rule::Spawn(vec![(Symbol(2), a)]),
        Rule::Fork(TraceId(1)),
        Rule::Stop,
        Rule::Absurd,
        Rule::Blame(TraceId(1)),
        Rule::Cover { herd: HerdId(7), scapegoats: vec![TraceId(1)], substitution: vec![(Symbol(2), a)] },
    ];
    let traces = [Some(a), None].map(|size| Trace { block: BlockId(9), values: vec![(Symbol(2), a)], size }).to_vec();
    Certificate {
        version: Version::LATEST,
        program_hash: Hash([7; 32]),
        options: Options {
            overflow: true,
            strict: true,
            replacements: vec![Replacement { function: "f".into(), stand_in: "g".into() }],
            ..Options::default()
        },
        dialect: Dialect::Elastic,
        source: "é".to_owned(),
        linked: vec!["x".to_owned()],
        terms: vec![
            Node::Argument(255),
            Node::Apply(Symbol(2), vec![a]),
            Node::Sum(-1, vec![(a, 1 << 63)]),
            Node::Ite(a, a, a),
            Node::Operation(Operator::BitAnd, a, a),
            Node::AtMost(a, -(1 << 31) - 1),
            Node::All(vec![a]),
            Node::Any(vec![TermId(1 << 16)]),
        ],
        proof: Proof { coverage, herds: vec![(Herd { traces, facts: vec![a], rank: a }, vec![Rule::Stop])] },
    }
}

fn envelope(payload: &[u8]) -> Vec<u8> {
    [b"GOATHERD\x02\0\0\0", &Hash::of(payload).0[..], payload].concat()
}

const HEADER: usize = 44;

/// Written from `docs/format.md`, so that the encoder can be swapped out.
#[test]
fn the_bytes_are_as_specified() {
    let claim: &[&[u8]] = &[&[7; 32], b"\x04test", &[1, 0, 1], b"\x01\x01f\x01g", &[1], b"\x02\xc3\xa9", b"\x01\x01x"];
    let proof: &[&[u8]] = &[
        &[8, 0, 255, 1, 2, 1, 4],
        &[2, 1, 1, 4, 254, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0],
        &[3, 4, 4, 4, 4, 2, 4, 4, 5, 4, 253, 1, 0, 0, 0, 1, 0, 0, 0, 6, 1, 4, 7, 1, 252, 0, 0, 1, 0],
        &[9, 0, 1, 1, 4, 1, 251, 44, 1, 1, 4],
        &[2, 4, 8, 0, 1, 4, 1, 4, 2, 4, 4, 3, 4, 4, 4, 5, 4, 4, 6, 1, 4, 6, 7, 1, 4, 1, 1],
        &[3, 1, 2, 4, 4, 1, 5, 6, 7, 1, 8, 7, 1, 1, 1, 2, 4],
        &[1, 2, 9, 1, 2, 4, 1, 4, 9, 1, 2, 4, 0, 1, 4, 4, 1, 5],
    ];
    let payload = [claim.concat(), proof.concat()].concat();
    assert_eq!(specimen().encode(), envelope(&payload));
    assert_eq!(Certificate::decode(&envelope(&payload)), Ok(specimen()));
    assert_eq!((specimen().hash(), specimen().proof_bytes()), (Hash::of(&payload), proof.concat().len()));

    let claim: &[&[u8]] = &[&[7; 32], b"\x04test", &[1, 0], &[1], b"\x02\xc3\xa9"];
    let payload = [claim.concat(), proof.concat()].concat();
    let file = [b"GOATHERD\x01\0\0\0", &Hash::of(&payload).0[..], &payload].concat();
    let options = Options { overflow: true, ..Options::default() };
    let in_format_1 = Certificate { version: Version::One, options, linked: Vec::new(), ..specimen() };
    assert_eq!(in_format_1.encode(), file);
    assert_eq!(Certificate::decode(&file), Ok(in_format_1));
}

#[test]
fn hashes_are_blake3_in_hexadecimal() {
    assert_eq!(Hash::of(b"").to_string(), "af1349b9f5f9a1a6a0404dea36dcc9499bcb25c9adc112b7cc9a93cae41f3262");
}

#[test]
fn every_flipped_bit_and_every_truncation_is_noticed() {
    let file = specimen().encode();
    for position in 0..file.len() {
        let expected = if position < 12 { FileError::NotACertificate } else { FileError::WrongHash };
        assert_eq!(Certificate::decode(&file[..position]), Err(expected));
        for bit in 0..8 {
            let mut damaged = file.clone();
            damaged[position] ^= 1 << bit;
            match Certificate::decode(&damaged) {
                Err(FileError::Newer { .. }) => assert!((8..12).contains(&position) && damaged[8..12] != [0; 4]),
                other => assert_eq!(other, Err(expected)),
            }
        }
    }
}

#[test]
fn a_newer_format_says_to_upgrade() {
    let error = Certificate::decode(b"GOATHERD\x03\0\0\0").unwrap_err();
    assert_eq!(error.to_string(), "the file is in format 3, and this is format 2: upgrade Goatherd");
}

#[test]
fn one_certificate_has_one_encoding() {
    let payload = specimen().encode().split_off(HEADER);
    let with_entry = |length: &[u8]| [&payload[..32], length, &payload[33..]].concat();
    assert_eq!(with_entry(&[4]), payload);
    let (padded, trailing) = (with_entry(&[251, 4, 0]), [&payload[..], &[0]].concat());
    for payload in [padded, trailing, payload[..payload.len() - 1].to_vec()] {
        assert_eq!(Certificate::decode(&envelope(&payload)), Err(FileError::Malformed));
    }
}

#[test]
fn a_stated_length_is_not_believed() {
    let payload = specimen().encode().split_off(HEADER);
    for position in 32..payload.len() {
        let huge = [&payload[..position], &[253, 0, 0, 0, 0, 0, 0, 0, 64]].concat();
        assert!(
            Certificate::decode(&envelope(&huge)).is_err_and(|error| error == FileError::Malformed),
            "at {position}"
        );
    }
}

#[test]
fn the_size_of_a_file_is_limited_exactly() {
    let with_source = |length| Certificate { source: " ".repeat(length), ..specimen() }.encode();
    let room = (16 << 20) - (with_source(1 << 20).len() - (1 << 20));
    assert!(Certificate::decode(&with_source(room)).is_ok());
    assert_eq!(Certificate::decode(&with_source(room + 1)).unwrap_err().to_string(), "the file is larger than 16 MiB");
}
