//! Temporary files that a child process can open.

use std::fs::File;
use std::io;
use std::path::PathBuf;

use tempfile::TempPath;

use crate::failure::{Failure, Outcome};
use crate::{replace, signals};

/// On Linux the file has no name but the one in `/proc`, so no interruption can leave it behind.
pub struct ScratchFile {
    pub file: File,
    pub path: PathBuf,
    _name: Option<TempPath>,
}

impl ScratchFile {
    pub fn empty() -> io::Result<Self> {
        let (file, name) = tempfile::NamedTempFile::new()?.into_parts();
        Ok(Self::keeping(file, name))
    }

    pub fn executable(object: &jmf_codegen::Object) -> Outcome<Self> {
        signals::deferred(|| {
            let parent = std::env::temp_dir();
            let folder =
                replace::scratch_folder(&parent).map_err(|error| Failure::file("write in", &parent, &error))?;
            let path = folder.path().join("program");
            jmf_codegen::link_with(&object.bytes, &object.libraries, &path)?;
            let open = || Ok(Self::keeping(File::open(&path)?, TempPath::try_from_path(&path)?));
            open().map_err(|error| Failure::file("read", &path, &error))
        })
    }

    /// An executable with these bytes.
    #[cfg(target_os = "linux")]
    pub fn copy_of(bytes: &[u8]) -> io::Result<Self> {
        let mut writable = Self::nameless(tempfile::tempfile()?);
        io::Write::write_all(&mut writable.file, bytes)?;
        writable.file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700))?;
        // A file cannot be run while it is open for writing.
        File::open(&writable.path).map(Self::nameless)
    }

    #[cfg(not(target_os = "linux"))]
    pub fn copy_of(_: &[u8]) -> io::Result<Self> {
        Err(io::ErrorKind::Unsupported.into())
    }

    #[cfg(target_os = "linux")]
    fn keeping(file: File, _removed: TempPath) -> Self {
        Self::nameless(file)
    }

    #[cfg(target_os = "linux")]
    fn nameless(file: File) -> Self {
        let path = format!("/proc/{}/fd/{}", std::process::id(), std::os::fd::AsRawFd::as_raw_fd(&file)).into();
        Self { file, path, _name: None }
    }

    #[cfg(not(target_os = "linux"))]
    fn keeping(file: File, name: TempPath) -> Self {
        Self { file, path: name.to_path_buf(), _name: Some(name) }
    }
}
