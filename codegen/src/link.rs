//! Joins a compiled program and the runtime into an executable.

use std::fs;
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::Error;

/// The image is full of addresses, which a fixed position settles now instead of at each start. Every shared library
/// that is not needed saves start-up time too.
const LINKER_FLAGS: [&str; 4] = ["-no-pie", "-static-libgcc", "-Wl,--gc-sections,--as-needed", "-lm"];

/// Writes the executable to `output`. A failure leaves an earlier file there as it was.
pub fn link(object: &[u8], output: &Path) -> Result<(), Error> {
    let runtime = jmf_runtime::OBJECT.ok_or(Error::UnsupportedPlatform)?;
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

    let mut linker = Command::new("cc");
    linker.current_dir(folder.path()).stdin(Stdio::null());
    linker.args(["-o", "program", "program.o", "runtime.o"]).args(LINKER_FLAGS);
    let result = linker.output().map_err(Error::NoLinker)?;
    if !result.status.success() {
        return Err(Error::Linker(String::from_utf8_lossy(&result.stderr).into_owned()));
    }

    let linked = folder.path().join("program");
    if is_device { fs::read(linked).and_then(|bytes| fs::write(output, bytes)) } else { fs::rename(linked, output) }
        .map_err(unwritable)
}
