//! Lowers a C harness to a program.
