//! The collector and primitives that JMF executables link.
//!
//! The compiler links this crate too, for the helpers that its interpreter shares and for `OBJECT`. The copy in
//! executables does without `std`, whose panic machinery alone would take 300 KB of each.

#![cfg_attr(embedded, no_std)]

extern crate alloc;

pub mod abi;
#[cfg(not(embedded))]
#[allow(unsafe_code)]
pub mod compiler;
pub mod decimal;
mod encoding;
mod lines;
pub mod max_heap;
#[cfg(not(embedded))]
pub mod recipe;
pub mod request;
#[cfg(native)]
mod short;
pub mod stray_bytes;
#[cfg(not(embedded))]
pub mod system;
#[allow(unsafe_code)]
pub mod tallies;
pub mod text;
pub mod trace;
#[cfg(native)]
mod utf8;

#[cfg(native)]
#[allow(unsafe_code)]
mod native;

/// The path and the text of each of this crate's sources, for `recipe`.
#[cfg(not(embedded))]
pub const SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sources.rs"));

/// This crate as an object file, on the platforms for which there is native code.
#[cfg(all(native, not(embedded)))]
pub const OBJECT: Option<&[u8]> = Some(include_bytes!(concat!(env!("OUT_DIR"), "/jmf_runtime.o")));
#[cfg(not(native))]
pub const OBJECT: Option<&[u8]> = None;
