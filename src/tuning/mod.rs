//! Tries a program with other layouts, for `jmf compare` and `jmf tune`. No file is changed: a variant is a list of
//! edits, which the compiler sees in place of the source.

pub mod advice;
pub mod edit;
mod expectation;
pub mod imports;
mod input;
pub mod original;
pub mod patch;
pub mod process;
pub mod program;
pub mod progress;
pub mod race;
pub mod search;
