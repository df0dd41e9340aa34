//! The folder `.jmf/git` of a project, with the files of each commit that has been fetched.
//!
//! A commit's folder is renamed into place whole and never changed, so to be there is to be complete.

use std::path::{Path, PathBuf};
use std::{fs, io};

use jmf_runtime::system::describe;
use tempfile::TempDir;

use super::Answer;
use super::git::BareClone;
use super::paths::shown;
use super::source::{Repository, last_name};
use super::unpack::unpack;

pub const PRIVATE_FOLDER: &str = ".jmf";
const STORE: &str = ".jmf/git";
const DRAFT: &str = ".draft-";

pub fn folder_of(root: &Path, repository: &Repository, commit: &str) -> PathBuf {
    let is_plain = |letter: &char| letter.is_ascii_alphanumeric() || matches!(letter, '_' | '-');
    let name: String = last_name(&repository.url).chars().filter(is_plain).take(40).collect();
    root.join(STORE).join(format!("{name}-{commit:.16}"))
}

/// The root of the project in whose store a path lies.
pub fn fetcher_of(path: &Path) -> Option<&Path> {
    path.ancestors().filter(|folder| folder.ends_with(STORE)).last()?.parent()?.parent()
}

/// Whether a path without links is in some project's store, where nothing is to be edited.
pub fn is_fetched(path: &Path) -> bool {
    fetcher_of(path).is_some()
}

pub struct Fetched {
    pub commit: String,
    /// Links that lead out, and submodules.
    pub left_out: Vec<String>,
}

/// Fetches the commit that is pinned, or else the one that the repository now names. The caller holds the project's
/// lock. A relative URL starts from `base`.
pub fn fetch(root: &Path, repository: &Repository, base: &Path, pinned: Option<&str>) -> Answer<Fetched> {
    let unwritable =
        |error: io::Error| format!("cannot write in {}: {}", shown(&root.join(STORE)).display(), describe(&error));
    let draft = fresh_draft(root).map_err(unwritable)?;
    let clone = BareClone::of(repository, base, draft.path().join("repository"))?;
    let commit = clone.commit(pinned)?;
    let (files, folder) = (draft.path().join("files"), folder_of(root, repository, &commit));
    if folder.is_dir() {
        return Ok(Fetched { commit, left_out: Vec::new() });
    }
    let left_out = unpack(&clone, &commit, &files)?;
    fs::rename(files, folder).map_err(unwritable)?;
    Ok(Fetched { commit, left_out })
}

/// Also clears away the drafts of processes that were killed.
fn fresh_draft(root: &Path) -> io::Result<TempDir> {
    let store = root.join(STORE);
    if store.ancestors().take(2).any(Path::is_symlink) {
        return Err(io::Error::other("it is behind a symbolic link"));
    }
    fs::create_dir_all(&store)?;
    let ignore = root.join(PRIVATE_FOLDER).join(".gitignore");
    if ignore.symlink_metadata().map_or(true, |file| file.is_file() && file.len() == 0) {
        fs::write(ignore, "*\n")?;
    }
    for entry in fs::read_dir(&store)?.flatten() {
        if entry.file_name().as_encoded_bytes().starts_with(DRAFT.as_bytes()) {
            // The git that it started may still be writing there.
            let _ = fs::remove_dir_all(entry.path());
        }
    }
    tempfile::Builder::new().prefix(DRAFT).tempdir_in(store)
}
