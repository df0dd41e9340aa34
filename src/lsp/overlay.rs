//! Finds files among the open documents first, whether or not they have ever been saved.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use jmf_diagnostics::{Source, decode};
use jmf_typeck::{Embedder, Loader, SourcePath, Text};

use super::documents::Workspace;
use crate::embedding::Sighting;
use crate::loader::{FileLoader, imported_path};
use crate::project::{LOCK, MANIFEST, Project};

pub struct Overlay<'a> {
    workspace: &'a Workspace,
    disk: FileLoader,
    inputs: RefCell<Inputs>,
}

/// What a check has read.
#[derive(Default)]
pub struct Inputs {
    pub sources: Vec<PathBuf>,
    /// Those on disk, which may change without a word from the editor.
    pub sightings: Vec<Sighting>,
    /// Whether a file that does not exist yet would count.
    pub is_incomplete: bool,
}

impl Workspace {
    pub fn loader(&self) -> Overlay<'_> {
        Overlay { workspace: self, disk: FileLoader::default(), inputs: RefCell::default() }
    }
}

impl Overlay<'_> {
    /// The first file that a loader is asked about decides which project is the user's own.
    pub fn is_of_dependency(&self, source: &Source) -> bool {
        self.disk.is_of_dependency(source)
    }

    pub fn into_inputs(self) -> Inputs {
        let mut inputs = self.inputs.into_inner();
        inputs.sightings.extend(self.disk.embedded().iter().cloned());
        inputs
    }
}

impl Loader for Overlay<'_> {
    fn resolve(&self, from: &SourcePath, import: &str) -> Result<SourcePath, String> {
        self.disk.resolve(from, import).or_else(|reason| {
            let (path, mut inputs) = (imported_path(from, import), self.inputs.borrow_mut());
            let unsaved = self.workspace.document_at(&path).map(|document| document.path.clone());
            inputs.is_incomplete |= unsaved.is_none();
            inputs.sightings.push(Sighting::of(&path));
            unsaved.ok_or(reason)
        })
    }

    fn read(&self, path: &SourcePath) -> Result<Text, String> {
        let mut inputs = self.inputs.borrow_mut();
        inputs.sources.push(path.identity.clone());
        let Some(document) = self.workspace.document_at(&path.identity) else {
            inputs.sightings.push(Sighting::of(&path.identity));
            return self.disk.read(path);
        };
        let decoded = decode(document.text().as_bytes());
        Ok(Text { text: decoded.text, problem: decoded.problem })
    }

    fn embedder(&self, root: &SourcePath) -> Option<Rc<dyn Embedder>> {
        if let Some(project) = Project::containing(&root.identity) {
            self.inputs
                .borrow_mut()
                .sightings
                .extend([MANIFEST, LOCK].map(|name| Sighting::of(&project.root().join(name))));
        }
        self.disk.embedder(root)
    }
}
