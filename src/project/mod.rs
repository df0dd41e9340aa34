//! Projects: a folder with a `jmf.toml`, and the packages that it depends on.
//!
//! Only `sync` runs git or writes a file. All else reads what is on disk, so an editor can ask at any time.

pub mod editing;
mod git;
mod graph;
mod imports;
mod lock;
mod manifest;
pub mod paths;
pub mod source;
mod store;
pub mod sync;
mod unpack;

use std::path::{Path, PathBuf};

use crate::discover::{self, Discovered};
use crate::failure::{Failure, Outcome};
pub use graph::Graph;
pub use imports::{Home, Packages};
pub use lock::LOCK;
pub use manifest::{MANIFEST, Manifest, check_name};
pub use store::is_fetched;

/// An error is a sentence for the user, which a command or a diagnostic may carry.
type Answer<T = ()> = Result<T, String>;

#[derive(Clone, PartialEq)]
pub struct Project {
    root: PathBuf,
}

impl Project {
    /// The nearest at or above a file or folder, which need not exist. A fetched file is its fetcher's.
    pub fn containing(path: &Path) -> Option<Self> {
        let path = paths::resolved(path)?;
        let start = store::fetcher_of(&path).unwrap_or(&path);
        start.ancestors().find(|folder| has_manifest(folder)).map(|root| Self { root: root.to_owned() })
    }

    pub fn current() -> Outcome<Self> {
        let missing = format!("there is no {MANIFEST} in this folder or above it; `jmf new NAME` makes a project");
        Self::containing(".".as_ref()).ok_or(Failure::Environment(missing))
    }

    /// Absolute, and without links.
    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn manifest(&self) -> Outcome<Manifest> {
        Manifest::read(&self.root).map_err(Failure::Environment)
    }

    /// Its own, tests included, and none of a dependency. They are spelt from the current folder.
    pub fn source_files(&self) -> Outcome<Discovered> {
        discover::source_files(&[paths::shown(&self.root)])
    }

    /// Where the modules lie that others can import.
    pub fn source_folder(&self) -> PathBuf {
        source_folder(&self.root)
    }

    /// The file to run, spelt from the current folder. If there is none, this is where it should be.
    pub fn main_file(&self) -> PathBuf {
        // Whoever compiles the file reports a broken manifest.
        let manifest = self.manifest().unwrap_or_default();
        let usual =
            ["main", &manifest.name_in(&self.root)].map(|stem| self.source_folder().join(format!("{stem}.jmf")));
        let main = manifest.main.map(|main| self.root.join(main));
        paths::shown(main.as_ref().or(usual.iter().find(|file| file.exists())).unwrap_or(&usual[0]))
    }

    /// Where commands put what they make.
    pub fn build_folder(&self) -> PathBuf {
        paths::shown(&self.root.join("build"))
    }
}

/// Following a manifest that is a link would tell whether its target exists.
pub fn has_manifest(folder: &Path) -> bool {
    folder.join(MANIFEST).symlink_metadata().is_ok_and(|it| !it.is_dir())
}

fn source_folder(package: &Path) -> PathBuf {
    Some(package.join("src")).filter(|folder| folder.is_dir()).unwrap_or_else(|| package.to_owned())
}
