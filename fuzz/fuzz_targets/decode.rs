//! Any bytes as a file, and again with the header repaired. Decoding must not crash, and must accept only what encodes
//! back to the same bytes. Importing the table of terms must not crash either.

#![no_main]

use goatherd_format::{Certificate, Terms};

fn decode(file: &[u8]) {
    if let Ok(certificate) = Certificate::decode(file) {
        assert_eq!(certificate.encode(), file);
        let mut terms = Terms::default();
        terms.limit_work(1 << 20);
        assert!(certificate.import_terms(&mut terms).is_err() || terms.fault().is_none());
    }
}

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    decode(file);
    decode(&goatherd_fuzz::with_correct_header(file));
});
