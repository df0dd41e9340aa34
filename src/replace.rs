//! Writes a file in one step, so that a failure leaves the earlier one as it was.

use std::path::Path;
use std::{fs, io};

use crate::failure::{Failure, Outcome};
use crate::loader::identity;
use crate::signals;

/// Writes through a symbolic link, and keeps an earlier file's permissions.
pub fn write(target: &Path, bytes: &[u8]) -> Outcome {
    let written = if is_stream(target) {
        fs::write(target, bytes)
    } else {
        signals::deferred(|| write_and_rename(&identity(target), bytes))
    };
    written.map_err(|error| Failure::file("write", target, &error))
}

/// A device or a pipe must be written to, never replaced; and that may take for ever.
pub fn is_stream(path: &Path) -> bool {
    path.exists() && !path.is_file()
}

fn write_and_rename(target: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = scratch_folder(target.parent().unwrap_or(target))?;
    let draft = folder.path().join("draft");
    fs::write(&draft, bytes)?;
    if let Ok(earlier) = target.metadata() {
        fs::set_permissions(&draft, earlier.permissions())?;
    }
    fs::rename(draft, target)
}

/// An error keeps only its kind: its text would name a folder that was never made.
pub fn scratch_folder(parent: &Path) -> io::Result<tempfile::TempDir> {
    tempfile::Builder::new().prefix(".jmf-").tempdir_in(parent).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => io::Error::other("the folder does not exist"),
        kind => kind.into(),
    })
}
