//! Builds small programs as IR, then compiles, links and runs them.

#![cfg(all(target_arch = "x86_64", target_os = "linux"))]

mod collector;
mod errors;
mod kit;
mod objects;
mod prims;
