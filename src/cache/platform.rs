//! What the cache must know of files beyond what every platform tells. Where there is no Unix, no folder is private,
//! and so there is no cache.

#![cfg_attr(not(unix), allow(unused))]

use std::fs::{DirBuilder, Metadata};
use std::io;
#[cfg(unix)]
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::Path;
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

/// The longest tick of the clock that the kernel stamps files with.
const TICK: Duration = Duration::from_millis(10);
/// That of a file system which keeps only seconds.
const COARSE_TICK: Duration = Duration::from_secs(2);

/// Differs after any change to a file. It holds the time of the last change of status, which no tool can set back.
#[derive(PartialEq, Hash, Serialize, Deserialize)]
pub struct Stamp {
    inode: u64,
    mode: u32,
    size: u64,
    modified: (i64, i64),
    changed: (i64, i64),
}

impl Stamp {
    /// Follows links.
    #[cfg(unix)]
    pub fn of(path: &Path) -> Option<Self> {
        let file = path.metadata().ok()?;
        let (modified, changed) = ((file.mtime(), file.mtime_nsec()), (file.ctime(), file.ctime_nsec()));
        Some(Self { inode: file.ino(), mode: file.mode(), size: file.len(), modified, changed })
    }

    #[cfg(not(unix))]
    pub fn of(_: &Path) -> Option<Self> {
        None
    }

    pub fn is_program(&self) -> bool {
        const KIND: u32 = 0o170000;
        const REGULAR: u32 = 0o100000;
        self.mode & KIND == REGULAR && self.mode & 0o111 != 0
    }

    /// Until a tick has passed, a second change could leave the same stamp.
    pub fn is_settled(&self) -> bool {
        let (seconds, nanoseconds) = self.changed;
        let changed = Duration::new(seconds.max(0) as u64, nanoseconds as u32);
        let tick = if nanoseconds == 0 { COARSE_TICK } else { TICK };
        SystemTime::UNIX_EPOCH.elapsed().is_ok_and(|now| now.abs_diff(changed) > tick)
    }
}

pub fn is_ours(file: &Metadata) -> bool {
    #[cfg(unix)]
    return file.uid() == rustix::process::geteuid().as_raw();
    #[cfg(not(unix))]
    false
}

/// Whether nobody else can have written it.
pub fn is_private(file: &Metadata) -> bool {
    #[cfg(unix)]
    return is_ours(file) && file.mode() & 0o022 == 0;
    #[cfg(not(unix))]
    false
}

pub fn create_private_folders(path: &Path) -> io::Result<()> {
    #[cfg(unix)]
    return DirBuilder::new().recursive(true).mode(0o700).create(path);
    #[cfg(not(unix))]
    Err(io::ErrorKind::Unsupported.into())
}
