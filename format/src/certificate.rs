//! A proof bound to a program, and the file that holds it.

use crate::hash::Hash;
use crate::program::Dialect;
use crate::proof::Proof;
use crate::term::{Node, TermFault, TermId, Terms};
use serde::{Deserialize, Deserializer, Serialize};
use std::fmt;

/// What a claim depends on besides the source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Options {
    /// The function that is called on every valid input.
    #[serde(deserialize_with = "bounded_string")]
    pub entry: String,
    /// Signed overflow fails, and so does pointer arithmetic that leaves its object.
    pub overflow: bool,
    pub malloc_never_fails: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options { entry: "test".to_owned(), overflow: false, malloc_never_fails: false }
    }
}

/// Nothing in a certificate is believed before the kernel has replayed it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Certificate {
    pub program_hash: Hash,
    pub options: Options,
    pub dialect: Dialect,
    /// What the entry needs of the preprocessed source.
    #[serde(deserialize_with = "bounded_string")]
    pub source: String,
    /// Here and in `proof`, term `2n` is entry `n` of this table and `2n + 1` is its negation. An entry refers only to
    /// earlier ones.
    pub terms: Vec<Node>,
    pub proof: Proof,
}

/// Why some bytes are not a certificate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileError {
    TooLarge,
    NotACertificate,
    Newer { version: u32 },
    WrongHash,
    Malformed,
}

impl fmt::Display for FileError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            FileError::TooLarge => write!(out, "the file is larger than {} MiB", Certificate::MAX_BYTES >> 20),
            FileError::NotACertificate => write!(out, "the file does not start like a Goatherd certificate"),
            FileError::Newer { version } => {
                write!(
                    out,
                    "the file is in format {version}, and this is format {}: upgrade Goatherd",
                    Certificate::VERSION
                )
            }
            FileError::WrongHash => write!(out, "the contents do not match their hash"),
            FileError::Malformed => write!(out, "the contents are not encoded as the format requires"),
        }
    }
}

impl std::error::Error for FileError {}

impl Certificate {
    pub const MAGIC: [u8; 8] = *b"GOATHERD";
    pub const VERSION: u32 = 1;
    pub const MAX_BYTES: usize = 16 << 20;

    /// The file: magic, version, hash of the payload, payload.
    pub fn encode(&self) -> Vec<u8> {
        let payload = to_bytes(self);
        [&Self::MAGIC[..], &Self::VERSION.to_le_bytes(), &Hash::of(&payload).0, &payload].concat()
    }

    /// Accepts exactly the files that [`Certificate::encode`] writes, up to [`Certificate::MAX_BYTES`].
    pub fn decode(file: &[u8]) -> Result<Self, FileError> {
        let rest = file.strip_prefix(&Self::MAGIC).ok_or(FileError::NotACertificate)?;
        let (version, rest) = rest.split_first_chunk().ok_or(FileError::NotACertificate)?;
        match u32::from_le_bytes(*version) {
            Self::VERSION => {}
            0 => return Err(FileError::NotACertificate),
            version => return Err(FileError::Newer { version }),
        }
        if file.len() > Self::MAX_BYTES {
            return Err(FileError::TooLarge);
        }
        let (hash, payload) = rest.split_first_chunk().ok_or(FileError::WrongHash)?;
        if Hash(*hash) != Hash::of(payload) {
            return Err(FileError::WrongHash);
        }
        // bincode tolerates trailing bytes and padded numbers. Encoding again rules both out.
        match bincode::serde::borrow_decode_from_slice::<Self, _>(payload, bincode::config::standard()) {
            Ok((certificate, _)) if to_bytes(&certificate) == payload => Ok(certificate),
            _ => Err(FileError::Malformed),
        }
    }

    /// The hash in the file's header, which names the certificate.
    pub fn hash(&self) -> Hash {
        Hash::of(&to_bytes(self))
    }

    /// How many bytes of the file the terms and the proof take.
    pub fn proof_bytes(&self) -> usize {
        to_bytes(&(&self.terms, &self.proof)).len()
    }

    /// Builds the table's terms with the store's constructors, so that no entry need be trusted to be in normal form.
    pub fn import_terms(&self, terms: &mut Terms) -> Result<TermTable, TermFault> {
        let mut table = TermTable(Vec::new());
        for node in &self.terms {
            let term = match *node {
                Node::AtMost(term, bound) => terms.inequality(table.get(term)?, bound),
                _ => terms.rebuild(node, |terms, child| table.get(child).unwrap_or_else(|fault| terms.fail(fault))),
            };
            terms.status()?;
            table.0.extend([Some(term), terms.negation(term)]);
        }
        Ok(table)
    }
}

/// Translates a certificate's references to the terms of the store that imported it.
#[derive(Clone, Debug)]
pub struct TermTable(Vec<Option<TermId>>);

impl TermTable {
    pub fn get(&self, reference: TermId) -> Result<TermId, TermFault> {
        self.0.get(reference.0 as usize).ok_or(TermFault::Dangling)?.ok_or(TermFault::WrongSort)
    }
}

pub(crate) fn to_bytes(value: &impl Serialize) -> Vec<u8> {
    bincode::serde::encode_to_vec(value, bincode::config::standard()).expect("plain data always encodes into memory")
}

/// For an owned string, bincode allocates whatever length the file states. A borrowed one must lie within the file.
/// Sequences need no such care: serde reserves at most 1 MiB for them before reading their items.
fn bounded_string<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    <&str>::deserialize(deserializer).map(str::to_owned)
}
