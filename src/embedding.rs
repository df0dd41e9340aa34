//! Which files a program may embed. Checking a stranger's code must not read, or even look for, any other.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Component, Path, PathBuf};

use jmf_runtime::system::describe;
use jmf_typeck::MAX_EMBEDDED_BYTES;

use crate::project::{MANIFEST, has_manifest};

const MOST_LINKS: usize = 40;

/// The folder below which files may be embedded, without links in its path.
pub struct ProjectRoot {
    folder: PathBuf,
    is_dependency: bool,
}

impl ProjectRoot {
    /// The nearest folder with a manifest, or else the main file's own. A program that comes from a pipe has none.
    pub fn of(main: &Path) -> Option<Self> {
        let is_special = main.metadata().is_ok_and(|file| !file.is_file());
        let folder = main.parent().filter(|_| main.is_absolute() && !is_special)?.canonicalize().ok()?;
        let with_manifest = folder.ancestors().find(|folder| has_manifest(folder));
        Some(Self { folder: with_manifest.unwrap_or(&folder).to_owned(), is_dependency: false })
    }

    pub fn of_dependency(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), is_dependency: true }
    }

    /// Where a path in the source `from` leads, which need not exist. This follows links itself, a step at a time, so
    /// that it stops before the first step outside.
    pub fn locate(&self, from: &Path, path: &str) -> Result<PathBuf, String> {
        if Path::new(path).is_absolute() {
            return Err("an absolute path counts as outside the project; write it relative to this file".into());
        }
        let mut place =
            from.parent().and_then(|folder| folder.canonicalize().ok()).ok_or("its source has no folder")?;
        let (mut pending, mut links) = (steps_of(Path::new(path)), 0);
        while let Some(step) = pending.pop() {
            if step == ".." {
                place.pop();
                continue;
            }
            place.push(step);
            // The folders above the root are known, so passing through them reveals nothing.
            if self.folder.starts_with(&place) {
                continue;
            }
            self.admit(&place)?;
            if let Ok(target) = place.read_link() {
                links += 1;
                if links > MOST_LINKS {
                    return Err("it leads through too many links".into());
                }
                place.pop();
                pending.extend(steps_of(&target));
            }
        }
        self.admit(&place).map(|()| place)
    }

    fn admit(&self, place: &Path) -> Result<(), String> {
        let outside = if self.is_dependency {
            "it is outside the dependency that embeds it".into()
        } else {
            format!("it is outside the project, which is the nearest folder with a {MANIFEST}, or else the main file's")
        };
        let within = place.strip_prefix(&self.folder).map_err(|_| outside)?;
        if within.iter().any(|name| name.as_encoded_bytes().starts_with(b".")) {
            return Err("it is hidden: a name on the way to it starts with a dot".into());
        }
        Ok(())
    }
}

/// A place that a path to embed has led to, and what was there just before it was read.
#[derive(Clone)]
pub struct Sighting {
    pub path: PathBuf,
    /// The inode, the size and the time of the last change.
    stamp: Option<(u64, u64, i64, i64)>,
}

impl Sighting {
    pub fn of(path: &Path) -> Self {
        let stamp = path.symlink_metadata().ok().map(|it| (it.ino(), it.size(), it.ctime(), it.ctime_nsec()));
        Sighting { path: path.to_owned(), stamp }
    }

    pub fn is_stale(&self) -> bool {
        Sighting::of(&self.path).stamp != self.stamp
    }
}

/// The last first. The step `/` goes back to the top.
fn steps_of(path: &Path) -> Vec<OsString> {
    path.components().rev().filter(|&step| step != Component::CurDir).map(|step| step.as_os_str().into()).collect()
}

/// Stops as soon as the file is known to be too large.
pub fn read_located(path: &Path) -> Result<Vec<u8>, String> {
    let reason = |error: io::Error| describe(&error);
    if !path.symlink_metadata().map_err(reason)?.is_file() {
        return Err("it is not a regular file".into());
    }
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_EMBEDDED_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(reason)?;
    Ok(bytes)
}
