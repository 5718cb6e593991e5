//! What the fuzz targets share.

use goatherd_format::{Certificate, Hash};

#[path = "../../tests/src/tamper.rs"]
pub mod tamper;

/// The file's payload, under the header that it ought to have.
pub fn with_correct_header(file: &[u8]) -> Vec<u8> {
    let prefix = [&Certificate::MAGIC[..], &Certificate::VERSION.to_le_bytes()].concat();
    let payload = file.get(prefix.len() + size_of::<Hash>()..).unwrap_or_default();
    [&prefix[..], &Hash::of(payload).0, payload].concat()
}
