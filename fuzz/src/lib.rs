//! Looks for faults in the compiler: with random programs that must behave alike in every mode, and with mutations
//! of good programs and of JSON, which must never make it panic or hang.

mod generator;
mod in_process;
mod json;
mod loops;
mod matches;
mod modes;
mod mutation;
mod shrink;
mod strict;
mod untidy;

use std::fmt;
use std::time::Duration;

pub use generator::generate;
pub use in_process::{Reached, compile};
pub use json::json_program;
pub use loops::loop_program;
pub use matches::{Match, verdict};
pub use modes::{Comparer, Mode};
pub use mutation::Corpus;
pub use shrink::shrink;
pub use strict::strict_program;
pub use untidy::untidy_program;

/// Whatever takes longer counts as hanging.
const PATIENCE: Duration = Duration::from_secs(120);

#[derive(Debug)]
pub struct Fault {
    /// Stays the same while the program shrinks.
    pub kind: String,
    pub detail: String,
}

impl Fault {
    fn new(description: &str, detail: String) -> Self {
        // The numbers of values and blocks change with the program.
        let first_line = description.lines().next().unwrap_or_default();
        Fault { kind: first_line.replace(|c: char| c.is_ascii_digit(), ""), detail: format!("{first_line} {detail}") }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.detail)
    }
}
