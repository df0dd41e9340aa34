//! Joins a compiled program and the runtime into an executable.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use jmf_ir::Executable;

use crate::Error;

const CC: &str = "cc";

/// The image is full of addresses, which a fixed position settles now instead of at each start. Every shared library
/// that is not needed saves start-up time too.
const LINKER_FLAGS: [&str; 4] = ["-no-pie", "-static-libgcc", "-Wl,--gc-sections,--as-needed", "-lm"];

/// What a program that calls C is linked with.
#[derive(Default)]
pub struct Libraries {
    /// Object files and archives. These paths, and those of `folders`, are absolute.
    pub files: Vec<PathBuf>,
    pub folders: Vec<PathBuf>,
    pub names: Vec<String>,
    /// Whether the program names symbols of its own, so that a missing one is no fault of the compiler's.
    has_imports: bool,
}

impl Libraries {
    pub(crate) fn of(executable: &Executable) -> Libraries {
        let imports = &executable.outside.imports;
        let mut names: Vec<_> = imports.iter().map(|import| import.library.clone()).collect();
        names.dedup();
        Libraries { names, has_imports: !imports.is_empty(), ..Libraries::default() }
    }

    /// Each is one argument that starts with `/`, `-L` or `-l`, so none can be taken for another option.
    fn arguments(&self) -> impl Iterator<Item = OsString> {
        let folders = self.folders.iter().map(|folder| OsString::from_iter([OsStr::new("-L"), folder.as_os_str()]));
        let names = self.names.iter().filter(|name| !name.is_empty()).map(|name| format!("-l{name}").into());
        self.files.iter().map(OsString::from).chain(folders).chain(names)
    }
}

/// Writes the executable to `output`. A failure leaves an earlier file there as it was.
pub fn link(object: &[u8], output: &Path) -> Result<(), Error> {
    link_with(object, &Libraries::default(), output)
}

pub fn link_with(object: &[u8], libraries: &Libraries, output: &Path) -> Result<(), Error> {
    link_by(CC.as_ref(), jmf_runtime::OBJECT.ok_or(Error::UnsupportedPlatform)?, object, libraries, output)
}

/// With the C compiler and the runtime of the object's processor, which need not be this machine's.
pub fn link_by(cc: &OsStr, runtime: &[u8], object: &[u8], libraries: &Libraries, output: &Path) -> Result<(), Error> {
    let unwritable = |cause| Error::Unwritable(output.into(), cause);

    // Beside the output, so that the result can be renamed into place. The linker sees only fixed relative names:
    // no path can be taken for an option, or end up in the executable.
    let is_device = fs::metadata(output).is_ok_and(|existing| !existing.is_file() && !existing.is_dir());
    let parent = if is_device { std::env::temp_dir() } else { output.parent().unwrap_or(output).into() };
    let folder = tempfile::Builder::new().prefix(".jmf-").tempdir_in(parent).map_err(|cause| {
        // Only the kind, because the message names the temporary folder.
        unwritable(io::Error::new(cause.kind(), cause.to_string().split(" at path").next().unwrap_or_default()))
    })?;
    fs::write(folder.path().join("program.o"), object).map_err(unwritable)?;
    fs::write(folder.path().join("runtime.o"), runtime).map_err(unwritable)?;

    let mut linker = Command::new(cc);
    linker.current_dir(folder.path()).stdin(Stdio::null());
    linker.args(["-o", "program", "program.o", "runtime.o"]).args(libraries.arguments()).args(LINKER_FLAGS);
    let result = linker.output().map_err(Error::NoLinker)?;
    if !result.status.success() {
        let output = String::from_utf8_lossy(&result.stderr).into_owned();
        let is_users = libraries.has_imports || !libraries.files.is_empty();
        return Err(match is_users {
            true => Error::Libraries(output),
            false if cc == CC => Error::Linker(output),
            false => Error::CrossLinker(cc.into(), output),
        });
    }

    let linked = folder.path().join("program");
    if is_device { fs::read(linked).and_then(|bytes| fs::write(output, bytes)) } else { fs::rename(linked, output) }
        .map_err(unwritable)
}
