//! Builds small programs as IR, then compiles, links and runs them.

#![cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), target_os = "linux"))]

mod collector;
mod errors;
mod kit;
mod objects;
mod prims;
