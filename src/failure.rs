//! The ways in which a command ends without success, and their exit statuses.

use std::fmt::Display;
use std::io;
use std::path::Path;

use jmf_diagnostics::printable;
use jmf_runtime::system::describe;

pub const PROGRAM_ERRORS: u8 = 1;
pub const ENVIRONMENT: u8 = 2;
pub const COMPILER_BUG: u8 = 70;

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// All has been said; only the status is left.
    Exit(u8),
    /// Wrong usage, or trouble with a file or the linker.
    Environment(String),
    Bug(String),
}

impl Failure {
    pub fn io(attempt: impl Display, error: &io::Error) -> Self {
        Self::Environment(format!("{attempt}: {}", describe(error)))
    }

    pub fn file(verb: &str, path: &Path, error: &io::Error) -> Self {
        Self::io(format_args!("cannot {verb} {}", path.display()), error)
    }

    pub fn status(&self) -> u8 {
        match self {
            Self::Exit(status) => *status,
            Self::Environment(_) => ENVIRONMENT,
            Self::Bug(_) => COMPILER_BUG,
        }
    }

    pub fn message(&self) -> Option<String> {
        match self {
            Self::Exit(_) => None,
            Self::Environment(text) => {
                Some(format!("error: {}", text.lines().map(printable).collect::<Vec<_>>().join("\n")))
            }
            Self::Bug(text) => Some(crate::crash::request_for_report(text)),
        }
    }
}

impl From<jmf_codegen::Error> for Failure {
    fn from(error: jmf_codegen::Error) -> Self {
        if error.is_environment() { Self::Environment(error.to_string()) } else { Self::Bug(error.to_string()) }
    }
}

/// Ends a command that went on past `troubles` with single files. They outrank errors in the programs.
pub fn conclude(troubles: &[Failure], has_errors: bool) -> Outcome {
    for message in troubles.iter().filter_map(Failure::message) {
        crate::output::remark(&message);
    }
    match troubles.iter().map(Failure::status).chain(has_errors.then_some(PROGRAM_ERRORS)).max() {
        Some(status) => Err(Failure::Exit(status)),
        None => Ok(()),
    }
}
