//! Reads source files, and finds the ones that they import.

use std::cell::{OnceCell, Ref, RefCell};
use std::fs::File;
use std::hash::Hash;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use jmf_diagnostics::{Decoded, MAX_SOURCE_BYTES, Source, decode};
use jmf_runtime::system::describe;
use jmf_typeck::{Embedder, Loader, SourcePath, Text};
use serde::{Deserialize, Serialize};

use crate::digest::digest;
use crate::embedding::{ProjectRoot, Sighting, read_located};
use crate::failure::{Failure, Outcome};
use crate::project::paths::{resolved, shown, without_dots};
use crate::project::{Home, Packages};

const EXTENSION: &str = "jmf";

pub fn has_source_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == EXTENSION)
}

/// What all spellings of a file's path have in common.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// A root that is made up still has a folder, from which it imports and embeds.
fn root_identity(path: &Path) -> PathBuf {
    if path.exists() { identity(path) } else { resolved(path).unwrap_or_else(|| path.to_owned()) }
}

pub fn read_source(path: &Path) -> Outcome<Decoded> {
    File::open(path).and_then(decode_stream).map_err(|error| Failure::file("read", path, &error))
}

/// Stops reading as soon as the source is known to be too large.
pub fn decode_stream(stream: impl Read) -> io::Result<Decoded> {
    let mut bytes = Vec::new();
    stream.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(decode(&bytes))
}

/// Something that a loader was asked about a source file.
#[derive(Clone)]
pub struct Question {
    pub file: SourcePath,
    pub subject: Subject,
    /// A digest, of a failure too.
    pub answer: u128,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Subject {
    Text,
    /// Where this import leads.
    Import(String),
    /// The bytes at this path.
    Embedded(String),
    /// What the manifests and the lock file of its project say.
    Packages,
}

#[derive(Default)]
struct Journal {
    questions: RefCell<Vec<Question>>,
    embedded: RefCell<Vec<Sighting>>,
}

impl Journal {
    fn note(&self, file: &SourcePath, subject: Subject, answer: impl Hash) {
        self.questions.borrow_mut().push(Question { file: file.clone(), subject, answer: digest(answer) });
    }
}

#[derive(Default)]
pub struct FileLoader {
    journal: Rc<Journal>,
    packages: Rc<Packages>,
    /// The identities of some files, and the texts to take for them.
    pretence: Vec<(PathBuf, String)>,
}

impl FileLoader {
    /// Finds this text at `path`, whatever is there.
    pub fn pretending(path: &Path, text: String) -> Self {
        Self::pretending_all(vec![(root_identity(path), text)])
    }

    pub fn pretending_all(pretence: Vec<(PathBuf, String)>) -> Self {
        Self { pretence, ..Self::default() }
    }

    fn pretended(&self, source: &SourcePath) -> Option<Text> {
        let (_, text) = self.pretence.iter().find(|(file, _)| *file == source.identity)?;
        Some(Text { text: text.clone(), problem: None })
    }

    pub fn root(&self, path: &Path) -> Outcome<(SourcePath, Text)> {
        let source = SourcePath { name: path.to_string_lossy().into_owned(), identity: root_identity(path) };
        let text = match self.pretended(&source) {
            Some(text) => text,
            None => self.loaded(&source, read_source(path)?),
        };
        Ok((source, text))
    }

    pub fn has_read(&self, path: &Path) -> bool {
        let path = identity(path);
        self.journal().iter().any(|question| question.file.identity == path)
            || self.embedded().iter().any(|file| file.path == path)
    }

    pub fn is_of_dependency(&self, source: &Source) -> bool {
        let home = || self.packages.home_of(&identity(source.name.as_ref()));
        !source.is_library && home().is_some_and(|home| home.bounds().is_some())
    }

    /// How others import a file of a dependency. `None` for any other file.
    pub fn import_of_dependency(&self, file: &Path) -> Option<String> {
        self.packages.home_of(file).filter(|home| home.bounds().is_some()).map(|home| home.import_of(file))
    }

    pub fn embedded(&self) -> Ref<'_, Vec<Sighting>> {
        self.journal.embedded.borrow()
    }

    /// In the order of asking.
    pub fn journal(&self) -> Ref<'_, Vec<Question>> {
        self.journal.questions.borrow()
    }

    fn loaded(&self, source: &SourcePath, decoded: Decoded) -> Text {
        self.journal.note(source, Subject::Text, (&decoded.text, &decoded.problem));
        Text { text: decoded.text, problem: decoded.problem }
    }
}

impl Loader for FileLoader {
    fn resolve(&self, from: &SourcePath, import: &str) -> Result<SourcePath, String> {
        let found = find_import(from, import, self.packages.home_of(&from.identity));
        self.journal.note(
            from,
            Subject::Import(import.into()),
            found.as_ref().map(|file| (&file.name, &file.identity)),
        );
        found
    }

    fn read(&self, path: &SourcePath) -> Result<Text, String> {
        if let Some(text) = self.pretended(path) {
            return Ok(text);
        }
        match File::open(&path.identity).and_then(decode_stream) {
            Ok(decoded) => Ok(self.loaded(path, decoded)),
            Err(error) => {
                self.journal.note(path, Subject::Text, error.kind());
                Err(format!("cannot read {}: {}", path.name, describe(&error)))
            }
        }
    }

    fn embedder(&self, root: &SourcePath) -> Option<Rc<dyn Embedder>> {
        let home = self.packages.home_of(&root.identity);
        self.journal.note(root, Subject::Packages, home.as_ref().map(Home::graph));
        let (main, journal, packages) = (root.identity.clone(), self.journal.clone(), self.packages.clone());
        Some(Rc::new(FileEmbedder { main, root: OnceCell::new(), journal, packages }))
    }
}

struct FileEmbedder {
    main: PathBuf,
    root: OnceCell<Option<ProjectRoot>>,
    journal: Rc<Journal>,
    packages: Rc<Packages>,
}

impl FileEmbedder {
    fn find_and_read(&self, from: &SourcePath, path: &str) -> Result<Vec<u8>, String> {
        let home = self.packages.home_of(&from.identity);
        let dependency = home.as_ref().and_then(Home::bounds).map(ProjectRoot::of_dependency);
        let root = dependency.as_ref().or_else(|| self.root.get_or_init(|| ProjectRoot::of(&self.main)).as_ref());
        let file = root.ok_or("this program is not in a folder")?.locate(&from.identity, path)?;
        self.journal.embedded.borrow_mut().push(Sighting::of(&file));
        read_located(&file)
    }
}

impl Embedder for FileEmbedder {
    fn read(&self, from: &SourcePath, path: &str) -> Result<Vec<u8>, String> {
        let bytes = self.find_and_read(from, path);
        self.journal.note(from, Subject::Embedded(path.into()), &bytes);
        bytes
    }
}

/// A file beside the importing one comes before a package of its name.
fn find_import(from: &SourcePath, import: &str, home: Option<Home>) -> Result<SourcePath, String> {
    let beside = from.identity.with_file_name(with_extension(import));
    let found = find_file(&beside, &imported_path(from, import), home.as_ref().and_then(Home::bounds));
    let Some(home) = home.filter(|_| !found.as_ref().is_ok_and(|file| file.identity != from.identity)) else {
        return found;
    };
    let Some(module) = home.module(import).transpose()? else {
        return found.map_err(|reason| home.hint(import).map_or(reason.clone(), |hint| format!("{reason}; {hint}")));
    };
    let file = module.folder.join(with_extension(&module.name));
    let name = if Path::new(&from.name).is_relative() { shown(&file) } else { file.clone() };
    find_file(&file, &without_dots(&name), Some(&module.package))
}

/// Outside `bounds`, the answer is the same whether or not a file is there.
fn find_file(path: &Path, as_written: &Path, bounds: Option<&Path>) -> Result<SourcePath, String> {
    let is_outside =
        |bounds| !without_dots(path).starts_with(bounds) || !resolved(path).is_some_and(|it| it.starts_with(bounds));
    if bounds.is_some_and(is_outside) {
        return Err(format!("{} is outside the package", as_written.display()));
    }
    let found =
        path.canonicalize().map_err(|error| format!("cannot read {}: {}", as_written.display(), describe(&error)))?;
    if !found.is_file() {
        return Err(format!("{} is not a file", as_written.display()));
    }
    // Behind a symbolic link, the short name may lead somewhere else.
    let name = if identity(as_written) == found { as_written } else { &found };
    Ok(SourcePath { name: name.to_string_lossy().into_owned(), identity: found })
}

/// Where an import leads, going by the names alone.
pub fn imported_path(from: &SourcePath, import: &str) -> PathBuf {
    without_dots(&Path::new(&from.name).with_file_name(with_extension(import)))
}

fn with_extension(import: &str) -> String {
    if has_source_extension(import.as_ref()) { import.to_owned() } else { format!("{import}.{EXTENSION}") }
}
