//! The collector and primitives that JMF executables link.

pub mod system;
pub mod text;
pub mod trace;
