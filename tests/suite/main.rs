//! Tests of the library and the `rcd` binary, as users meet them. One binary, to link once.

mod bad_input;
mod case_files;
mod commands;
mod paper;
mod probes;
mod resources;
mod restart;
mod support;
mod three_d;
