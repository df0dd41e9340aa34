//! The collector and primitives that JMF executables link.

pub mod abi;
pub mod system;
pub mod text;
pub mod trace;

#[cfg(native)]
#[allow(unsafe_code)]
mod native;

/// This crate as an object file, on the platforms for which there is native code.
#[cfg(all(native, not(embedded)))]
pub const OBJECT: Option<&[u8]> = Some(include_bytes!(concat!(env!("OUT_DIR"), "/jmf_runtime.o")));
#[cfg(not(native))]
pub const OBJECT: Option<&[u8]> = None;
