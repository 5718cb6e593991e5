//! The end-to-end tests, in one binary, with a module for each topic.

mod check;
mod corpus;
mod examples;
mod folders;
mod prove;
mod samples;
