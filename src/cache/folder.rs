//! The entries on disk, one file each. There is no lock: a file is renamed into place whole and never changed, and its
//! checksum catches what a power cut or a bad disk leaves.

use std::env;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::platform;
use crate::digest::digest;
use crate::signals;

/// Entries and drafts have it, and nothing else is ever removed.
const EXTENSION: &str = "jmf-cache";
/// Even the smallest file takes this much of a disk.
const BLOCK: u64 = 4096;

pub struct Folder {
    path: PathBuf,
    /// The most bytes that the entries may take.
    size: u64,
}

impl Folder {
    pub fn open(size: u64) -> Option<Self> {
        Self::named("programs", size)
    }

    pub fn named(name: &str, size: u64) -> Option<Self> {
        // A folder of its own can be private wherever the user has put the cache.
        let path = location()?.join(name);
        let metadata =
            path.metadata().or_else(|_| platform::create_private_folders(&path).and_then(|()| path.metadata())).ok()?;
        (metadata.is_dir() && platform::is_private(&metadata)).then_some(Self { path, size })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    fn entry(&self, key: u128) -> PathBuf {
        self.path.join(format!("{key:032x}.{EXTENSION}"))
    }

    pub fn read(&self, key: u128) -> Option<Vec<u8>> {
        let mut file = Some(self.entry(key)).filter(|path| path.is_file()).and_then(|path| File::open(path).ok())?;
        file.metadata().ok().filter(|metadata| platform::is_private(metadata) && metadata.len() <= self.size)?;
        let (mut checksum, mut content) = ([0; size_of::<u128>()], Vec::new());
        file.read_exact(&mut checksum).and_then(|()| file.read_to_end(&mut content)).ok()?;
        (u128::from_le_bytes(checksum) == digest((key, &content[..]))).then_some(())?;
        // The time of a file is that of its last use. A read-only cache still serves.
        let _ = file.set_modified(SystemTime::now());
        Some(content)
    }

    pub fn write(&self, key: u128, content: &[u8]) -> io::Result<()> {
        let checksum = digest((key, content)).to_le_bytes();
        let written = if on_disk((checksum.len() + content.len()) as u64) > self.size {
            Err(io::ErrorKind::FileTooLarge.into())
        } else {
            signals::deferred(|| {
                let suffix = format!(".{EXTENSION}");
                let mut draft = tempfile::Builder::new().prefix("draft-").suffix(&suffix).tempfile_in(&self.path)?;
                draft.write_all(&checksum).and_then(|()| draft.write_all(content))?;
                draft.as_file().set_modified(SystemTime::now())?;
                draft.persist(self.entry(key)).map(drop).map_err(io::Error::from)
            })
        };
        self.evict().and(written)
    }

    /// A draft that a killed process left grows old, and goes like an entry.
    fn evict(&self) -> io::Result<()> {
        let described = |file: fs::DirEntry| {
            let path = Some(file.path()).filter(|path| path.extension().is_some_and(|it| it == EXTENSION))?;
            let metadata = file.metadata().ok()?;
            Some((metadata.modified().ok()?, on_disk(metadata.len()), path))
        };
        let mut files: Vec<_> = fs::read_dir(&self.path)?.flatten().filter_map(described).collect();
        files.sort_unstable();
        let mut total: u64 = files.iter().map(|(_, size, _)| size).sum();
        for (_, size, path) in files {
            if total <= self.size {
                break;
            }
            // Another process may have been quicker.
            let _ = fs::remove_file(path);
            total -= size;
        }
        Ok(())
    }
}

fn on_disk(length: u64) -> u64 {
    length.max(1).next_multiple_of(BLOCK)
}

fn location() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    // The XDG specification has a relative path ignored.
    let absolute = |name| variable(name).filter(|path| path.is_absolute());
    // Under `sudo` the home may be another user's, who could not use a `.cache` that we made.
    let home = || absolute("HOME").filter(|home| home.metadata().is_ok_and(|it| platform::is_ours(&it)));
    let caches = || absolute("XDG_CACHE_HOME").or_else(|| Some(home()?.join(".cache")));
    variable("JMF_CACHE_DIR").or_else(|| Some(caches()?.join("jmf")))
}
