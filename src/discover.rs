//! Finds the source files that a command's paths stand for.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use ignore::WalkBuilder;

use crate::failure::{Failure, Outcome};
use crate::loader::{has_source_extension, identity};
use crate::project::{Graph, Project, is_fetched};

#[derive(Default)]
pub struct Discovered {
    /// In a stable order, and each once however it was spelt.
    pub files: Vec<PathBuf>,
    pub troubles: Vec<Failure>,
}

/// A file that is named counts whatever it is called, and whatever `.gitignore` says. One that was fetched never does.
pub fn source_files(paths: &[PathBuf]) -> Outcome<Discovered> {
    let mut found = Discovered::default();
    for path in paths {
        if path.is_dir() { found.walk(path) } else { found.files.push(path.clone()) }
    }
    let mut seen = HashSet::new();
    found.files.retain(|file| Some(identity(file)).is_some_and(|file| !is_fetched(&file) && seen.insert(file)));
    if found.files.is_empty() && found.troubles.is_empty() {
        let folders: Vec<_> = paths.iter().map(|path| path.to_string_lossy()).collect();
        return Err(Failure::Environment(format!("found no .jmf file under {}", folders.join(", "))));
    }
    Ok(found)
}

impl Discovered {
    /// Leaves out the dependencies of the folder's project.
    fn walk(&mut self, folder: &Path) {
        let graph = Project::containing(folder).map(|project| Graph::on_disk(&project));
        // What lies in no package is the project's as much as any.
        let owner = |path: &Path| graph.as_ref().and_then(|graph| graph.owner(&identity(path))).unwrap_or(0);
        let own = owner(folder);
        let mut walker = WalkBuilder::new(folder);
        // The answer is the same on every machine, and in a copy of the project without its repository.
        walker.require_git(false).git_global(false).git_exclude(false).ignore(false).sort_by_file_name(Ord::cmp);
        for entry in walker.build() {
            match entry {
                Ok(entry) if is_source(entry.path()) && owner(entry.path()) == own => {
                    self.files.push(entry.path().strip_prefix(".").unwrap_or(entry.path()).to_owned());
                }
                Ok(_) => {}
                Err(error) => self.troubles.push(Failure::Environment(format!("cannot search {error}"))),
            }
        }
    }
}

/// A broken link counts, so that it is reported. A pipe does not, since reading it could wait for ever.
fn is_source(path: &Path) -> bool {
    has_source_extension(path) && (path.is_file() || !path.exists())
}
