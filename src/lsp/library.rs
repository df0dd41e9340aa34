//! Copies of the library's modules, for the editor to open.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use jmf_diagnostics::Source;
use tempfile::TempDir;

use crate::loader::identity;

/// A clone has the same folder.
#[derive(Clone, Default)]
pub struct LibraryCopies(Arc<Mutex<Option<TempDir>>>);

impl LibraryCopies {
    fn folder(&self) -> MutexGuard<'_, Option<TempDir>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn copy_of(&self, source: &Source) -> Option<PathBuf> {
        let mut folder = self.folder();
        if folder.is_none() {
            *folder = tempfile::Builder::new().prefix("jmf-library-").tempdir().ok();
        }
        let path = folder.as_ref()?.path().join(&source.name);
        if !path.exists() {
            std::fs::create_dir_all(path.parent()?).and_then(|()| std::fs::write(&path, &source.text)).ok()?;
        }
        Some(path)
    }

    pub fn holds(&self, path: &Path) -> bool {
        self.folder().as_ref().is_some_and(|folder| path.starts_with(identity(folder.path())))
    }

    /// Jobs may still hold clones when the server ends.
    pub fn remove(&self) {
        self.folder().take();
    }
}
