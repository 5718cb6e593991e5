//! The end-to-end tests, in one binary, with a module for each topic.

mod archive;
mod certificates;
mod check;
mod corpus;
mod differential;
mod engine;
mod examples;
mod folders;
mod inspect;
mod models;
mod mutation;
mod projects;
mod prove;
mod reproducers;
mod samples;
mod scapegoats;
mod trusted_base;
mod warnings;
mod witnesses;
