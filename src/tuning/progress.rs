//! Says on standard error what a long command is doing.

use std::io::{self, IsTerminal, Write};

use jmf_diagnostics::printable;

use crate::output;

/// A longer line might wrap, and then could not be replaced.
const WIDTH: usize = 79;

/// On a terminal each line replaces the one before. Elsewhere it is dropped.
pub fn flash(line: &str) {
    if io::stderr().is_terminal() {
        let _ = write!(io::stderr(), "\r\x1b[K{}", printable(line).chars().take(WIDTH).collect::<String>());
    }
}

/// Like [`flash`], but a log gets the line too.
pub fn step(line: &str) {
    if io::stderr().is_terminal() { flash(line) } else { output::remark(&printable(line)) }
}

pub fn clear() {
    flash("");
}
