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
    /// All that `overflow` does, and more that is undefined or seldom meant fails too.
    pub strict: bool,
    /// Sorted.
    pub replacements: Vec<Replacement>,
}

/// Each use of a function means another, except inside that other.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Replacement {
    #[serde(deserialize_with = "bounded_string")]
    pub function: String,
    #[serde(deserialize_with = "bounded_string")]
    pub stand_in: String,
}

/// A version of the format. It fixes the bytes of a certificate, and the program that a source is lowered to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    One = 1,
    #[default]
    Two = 2,
}

impl Version {
    pub const LATEST: Version = Version::Two;
}

impl Default for Options {
    fn default() -> Self {
        Options {
            entry: "test".to_owned(),
            overflow: false,
            malloc_never_fails: false,
            strict: false,
            replacements: Vec::new(),
        }
    }
}

/// Nothing in a certificate is believed before the kernel has replayed it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Certificate {
    /// It is in the file's header, and not in its payload.
    #[serde(skip)]
    pub version: Version,
    pub program_hash: Hash,
    pub options: Options,
    pub dialect: Dialect,
    /// What the entry needs of the preprocessed source.
    #[serde(deserialize_with = "bounded_string")]
    pub source: String,
    /// The same for each file that is linked with it.
    #[serde(deserialize_with = "bounded_strings")]
    pub linked: Vec<String>,
    /// Here and in `proof`, term `2n` is entry `n` of this table and `2n + 1` is its negation. An entry refers only to
    /// earlier ones.
    pub terms: Vec<Node>,
    pub proof: Proof,
}

/// The payload of format 1: the hash, the entry, two switches, the dialect, the source, the terms and the proof.
type PayloadOne<'a> = (Hash, &'a str, bool, bool, Dialect, &'a str, Vec<Node>, Proof);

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
            FileError::Newer { version } => write!(
                out,
                "the file is in format {version}, and this is format {}: upgrade Goatherd",
                Certificate::VERSION
            ),
            FileError::WrongHash => write!(out, "the contents do not match their hash"),
            FileError::Malformed => write!(out, "the contents are not encoded as the format requires"),
        }
    }
}

impl std::error::Error for FileError {}

impl Certificate {
    pub const MAGIC: [u8; 8] = *b"GOATHERD";
    pub const VERSION: u32 = Version::LATEST as u32;
    pub const MAX_BYTES: usize = 16 << 20;

    /// The file: magic, version, hash of the payload, payload.
    pub fn encode(&self) -> Vec<u8> {
        let payload = self.payload();
        [&Self::MAGIC[..], &(self.version as u32).to_le_bytes(), &Hash::of(&payload).0, &payload].concat()
    }

    fn payload(&self) -> Vec<u8> {
        let Certificate { program_hash, options, dialect, source, terms, proof, .. } = self;
        match self.version {
            Version::One => to_bytes(&(
                program_hash,
                &options.entry,
                options.overflow,
                options.malloc_never_fails,
                dialect,
                source,
                terms,
                proof,
            )),
            Version::Two => to_bytes(self),
        }
    }

    fn from_payload(version: Version, payload: &[u8]) -> Option<Self> {
        if version == Version::Two {
            return from_bytes(payload);
        }
        let (program_hash, entry, overflow, malloc_never_fails, dialect, source, terms, proof): PayloadOne =
            from_bytes(payload)?;
        let options = Options { entry: entry.into(), overflow, malloc_never_fails, ..Options::default() };
        Some(Certificate {
            version,
            program_hash,
            options,
            dialect,
            source: source.into(),
            linked: Vec::new(),
            terms,
            proof,
        })
    }

    /// Accepts exactly the files that [`Certificate::encode`] writes, up to [`Certificate::MAX_BYTES`].
    pub fn decode(file: &[u8]) -> Result<Self, FileError> {
        let rest = file.strip_prefix(&Self::MAGIC).ok_or(FileError::NotACertificate)?;
        let (version, rest) = rest.split_first_chunk().ok_or(FileError::NotACertificate)?;
        let version = match u32::from_le_bytes(*version) {
            0 => return Err(FileError::NotACertificate),
            1 => Version::One,
            2 => Version::Two,
            version => return Err(FileError::Newer { version }),
        };
        if file.len() > Self::MAX_BYTES {
            return Err(FileError::TooLarge);
        }
        let (hash, payload) = rest.split_first_chunk().ok_or(FileError::WrongHash)?;
        if Hash(*hash) != Hash::of(payload) {
            return Err(FileError::WrongHash);
        }
        // bincode tolerates trailing bytes and padded numbers. Encoding again rules both out.
        Self::from_payload(version, payload)
            .filter(|certificate| certificate.payload() == payload)
            .ok_or(FileError::Malformed)
    }

    /// The hash in the file's header, which names the certificate.
    pub fn hash(&self) -> Hash {
        Hash::of(&self.payload())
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

fn from_bytes<'de, T: Deserialize<'de>>(bytes: &'de [u8]) -> Option<T> {
    bincode::serde::borrow_decode_from_slice(bytes, bincode::config::standard()).ok().map(|(value, _)| value)
}

/// For an owned string, bincode allocates whatever length the file states. A borrowed one must lie within the file.
/// Sequences need no such care: serde reserves at most 1 MiB for them before reading their items.
fn bounded_string<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    <&str>::deserialize(deserializer).map(str::to_owned)
}

fn bounded_strings<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    Vec::<&str>::deserialize(deserializer).map(|texts| texts.into_iter().map(str::to_owned).collect())
}
