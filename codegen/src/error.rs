//! Why an executable could not be made.

use std::fmt::{self, Display, Formatter};
use std::io;
use std::path::PathBuf;

use jmf_runtime::system::describe;

#[derive(Debug)]
pub enum Error {
    UnsupportedPlatform,
    /// The linker could not be started.
    NoLinker(io::Error),
    /// The linker ran and failed, with this output.
    Linker(String),
    /// The same, for a program that calls C.
    Libraries(String),
    Unwritable(PathBuf, io::Error),
    /// A bug in the compiler.
    Internal(String),
    /// Like `Linker`, for this linker of another processor.
    CrossLinker(PathBuf, String),
}

impl Error {
    /// Whether the cause lies in the machine, so that the user can mend it.
    pub fn is_environment(&self) -> bool {
        match self {
            Error::Linker(output) | Error::CrossLinker(_, output) => !output.contains("undefined reference"),
            Error::Internal(_) => false,
            Error::UnsupportedPlatform | Error::NoLinker(_) | Error::Libraries(_) | Error::Unwritable(..) => true,
        }
    }

    pub(crate) fn internal(cause: impl fmt::Debug) -> Error {
        Error::Internal(format!("{cause:?}"))
    }
}

impl Display for Error {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Error::UnsupportedPlatform => {
                let places = "only on x86-64 Linux and aarch64 Linux";
                write!(out, "executables run {places}; `jmf run --interpret` works everywhere")
            }
            Error::NoLinker(cause) if cause.kind() == io::ErrorKind::NotFound => {
                write!(out, "the linker `cc` was not found; install a C compiler, such as gcc or clang")
            }
            Error::NoLinker(cause) => write!(out, "the linker `cc` could not be started: {}", describe(cause)),
            Error::Linker(output) => write!(out, "the linker `cc` failed:\n{}", output.trim_end()),
            Error::CrossLinker(cc, output) => {
                write!(out, "the linker `{}` failed:\n{}", cc.display(), output.trim_end())
            }
            Error::Libraries(output) => {
                let hint = "`jmf build` takes object files, libraries with -l, and their folders with -L";
                write!(out, "the C code of the program could not be linked:\n{}\n{hint}", output.trim_end())
            }
            Error::Unwritable(path, cause) => write!(out, "cannot write {}: {}", path.display(), describe(cause)),
            Error::Internal(cause) => write!(out, "code generation failed: {cause}"),
        }
    }
}

impl std::error::Error for Error {}
