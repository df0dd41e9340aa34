//! What a site is about: a project, a folder, a file or the library.

use std::path::{Path, PathBuf};

use jmf_diagnostics::{Diagnostic, Source};

use super::model::Group;
use crate::discover::{self, Discovered};
use crate::failure::{self, Outcome};
use crate::loader::{FileLoader, identity, read_source};
use crate::pipeline::{Compilation, Rules};
use crate::project::{Project, paths};

#[derive(Default)]
pub struct Subject {
    pub title: String,
    pub version: Option<String>,
    /// In Markdown.
    pub introduction: String,
    /// The file to check, and its text if it is made up.
    root: (PathBuf, Option<String>),
    /// Modules are named by the way from here, which has no links. The library has none.
    folder: Option<PathBuf>,
}

const LIBRARY_INTRODUCTION: &str =
    "Every program sees the `prelude` and the `kernel`. The other modules take an import, as in `import 'std/json';`.";

impl Subject {
    pub fn library() -> Self {
        let names = jmf_stdlib::modules().iter().filter(|module| !module.is_implicit()).map(|module| module.name);
        Self {
            title: "The JMF library".into(),
            version: Some(env!("CARGO_PKG_VERSION").into()),
            introduction: LIBRARY_INTRODUCTION.into(),
            root: ("/(library)".into(), Some(names.map(import).collect())),
            folder: None,
        }
    }

    pub fn of_project(project: &Project) -> Outcome<Self> {
        let (manifest, readme) = (project.manifest()?, project.root().join("README.md"));
        let (folder, mut found) = (project.source_folder(), project.source_files()?);
        found.files.retain(|file| identity(file).starts_with(identity(&folder)));
        let modules = Self::of_folder(&paths::shown(&folder), found)?;
        // A link could have any file published.
        let has_readme = readme.symlink_metadata().is_ok_and(|it| it.is_file());
        let readme = if has_readme { read_source(&readme)?.text } else { String::new() };
        let title = manifest.name_in(project.root());
        let readme = readme.strip_prefix(&format!("# {title}\n")).unwrap_or(&readme);
        let introduction = format!("{}\n\n{readme}", manifest.description.unwrap_or_default());
        Ok(Self { title, version: manifest.version, introduction, ..modules })
    }

    pub fn of_path(path: &Path) -> Outcome<Self> {
        if path.is_dir() {
            return Self::of_folder(path, discover::source_files(&[path.to_owned()])?);
        }
        let title = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let folder = Some(identity(path).parent().unwrap_or(path).to_owned());
        Ok(Self { title, root: (path.to_owned(), None), folder, ..Self::default() })
    }

    /// One program imports all the files, so each is checked once however they import one another.
    fn of_folder(folder: &Path, Discovered { files, troubles }: Discovered) -> Outcome<Self> {
        failure::conclude(&troubles, false)?;
        let start = identity(folder);
        let way = |file: &PathBuf| format!("./{}", paths::relative(&start, &identity(file)).display());
        let root = (folder.join("(modules)"), Some(files.iter().map(|file| import(&way(file))).collect()));
        let title = start.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self { title, root, folder: Some(start), ..Self::default() })
    }

    pub(super) fn is_library(&self) -> bool {
        self.folder.is_none()
    }

    /// Fails on errors. Warnings are for `jmf check`.
    pub(super) fn check(&self, rules: Rules) -> Outcome<Compilation> {
        let (path, text) = &self.root;
        let loader = text.clone().map_or_else(FileLoader::default, |text| FileLoader::pretending(path, text));
        let mut compilation = Compilation::check_quietly(loader, path, rules)?;
        compilation.diagnostics.retain(Diagnostic::is_error);
        compilation.report().map(|()| compilation)
    }

    /// The module that a file belongs to. `None` if it is no part of the site.
    pub(super) fn module_of(&self, source: &Source, loader: &FileLoader) -> Option<(Group, String)> {
        let stem = |name: &str| name.strip_suffix(".jmf").unwrap_or(name).to_owned();
        let Some(folder) = &self.folder else {
            return match source.name.split_once('/').filter(|_| source.is_library)? {
                ("std", name) => Some((if name.contains('/') { Group::Parts } else { Group::Own }, stem(&source.name))),
                (implicit, _) => Some((Group::Implicit, implicit.to_owned())),
            };
        };
        if source.is_library || self.root.1.is_some() && self.root.0 == Path::new(&source.name) {
            return None;
        }
        let file = identity(source.name.as_ref());
        Some(match loader.import_of_dependency(&file) {
            Some(import) => (Group::Dependencies, import),
            None => (Group::Own, stem(&paths::relative(folder, &file).to_string_lossy())),
        })
    }
}

fn import(path: &str) -> String {
    format!("import '{}';\n", path.replace('\\', "\\\\").replace('\'', "\\'").replace('\n', "\\n").replace('\r', "\\r"))
}
