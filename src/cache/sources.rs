//! The source files that went into an entry. They are compared by their text, never by their times.

use std::ffi::OsString;
use std::path::Path;
use std::rc::Rc;

use jmf_diagnostics::Sources;
use jmf_typeck::{Embedder, Loader, SourcePath};
use serde::{Deserialize, Serialize};

use crate::loader::{FileLoader, Question, Subject};

/// All that the checker asked of its loader, from the program's own text on. Given the same answers, it would ask and
/// do the same again.
#[derive(Serialize, Deserialize)]
pub struct SourceInputs(Vec<Asked>);

/// A `Question` as it is stored.
#[derive(Serialize, Deserialize)]
struct Asked {
    name: String,
    identity: OsString,
    subject: Subject,
    answer: u128,
}

impl SourceInputs {
    pub fn of(loader: &FileLoader) -> Self {
        let asked = |Question { file, subject, answer }| Asked {
            name: file.name,
            identity: file.identity.into(),
            subject,
            answer,
        };
        Self(loader.journal().iter().cloned().map(asked).collect())
    }

    /// Asks again, so an import that has come to lead elsewhere counts as a change too.
    pub fn read_if_unchanged(self, program: &Path) -> Option<Sources> {
        let (loader, mut sources) = (FileLoader::default(), Sources::default());
        let mut embedder: Option<Rc<dyn Embedder>> = None;
        for (index, Asked { name, identity, subject, answer }) in self.0.into_iter().enumerate() {
            let file = SourcePath { name, identity: identity.into() };
            let text = match subject {
                Subject::Import(import) => loader.resolve(&file, &import).ok().and(None),
                Subject::Embedded(path) => embedder.as_ref()?.read(&file, &path).ok().and(None),
                Subject::Packages => {
                    embedder = loader.embedder(&file);
                    None
                }
                Subject::Text if index == 0 => Some(loader.root(program).ok()?.1),
                Subject::Text => loader.read(&file).ok(),
            };
            loader.journal().last().filter(|again| again.file.identity == file.identity && again.answer == answer)?;
            if let Some(text) = text {
                sources.add(file.name, text.text, false);
            }
        }
        Some(sources)
    }
}
