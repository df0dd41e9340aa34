//! The files of the workspace, open or not, and which of them import which.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use jmf_typeck::{Loader, SourcePath};

use super::documents::{Workspace, source_path};
use super::jobs::Job;
use crate::discover::source_files;
use crate::loader::has_source_extension;
use crate::project::Project;

pub struct Files {
    /// By their identities, and with all that they import.
    all: BTreeMap<PathBuf, File>,
}

pub struct File {
    pub path: SourcePath,
    pub text: String,
    imports: Vec<PathBuf>,
    importers: Vec<PathBuf>,
}

impl Workspace {
    /// The folder whose files belong with this one.
    pub fn root_of(&self, file: &Path) -> Option<PathBuf> {
        let project = Project::containing(file).filter(|_| file.is_absolute()).map(|it| it.root().to_owned());
        project.or_else(|| self.folders.iter().find(|folder| file.starts_with(folder)).cloned())
    }

    fn files_on_disk(&self) -> Vec<PathBuf> {
        let (mut roots, mut files) = (BTreeSet::from_iter(self.folders.iter().cloned()), Vec::new());
        for document in self.documents().filter(|document| document.path.identity.is_absolute()) {
            match self.root_of(&document.path.identity) {
                Some(root) => _ = roots.insert(root),
                // Its folder may be anything, such as a home, so nothing below that is searched.
                None => files.extend(document.path.identity.parent().into_iter().flat_map(sources_in)),
            }
        }
        roots.retain(|root| root.is_dir());
        files.extend(source_files(&Vec::from_iter(roots)).map(|found| found.files).unwrap_or_default());
        files
    }
}

fn sources_in(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries.map(|entry| entry.path()).filter(|path| has_source_extension(path) && path.is_file())
}

impl Files {
    pub fn read(job: &Job) -> Files {
        let (loader, mut all) = (job.workspace.loader(), BTreeMap::new());
        let mut waiting: Vec<_> = job.workspace.files_on_disk().iter().map(|path| source_path(path)).collect();
        waiting.extend(job.workspace.documents().map(|document| document.path.clone()));
        while let Some(path) = waiting.pop().filter(|_| !job.ticket.is_cancelled()) {
            if all.contains_key(&path.identity) {
                continue;
            }
            let Ok(text) = loader.read(&path).map(|it| it.text) else { continue };
            let imported: Vec<_> = imports_in(&text).filter_map(|import| loader.resolve(&path, import).ok()).collect();
            let imports = imported.iter().map(|it| it.identity.clone()).collect();
            all.insert(path.identity.clone(), File { path, text, imports, importers: Vec::new() });
            waiting.extend(imported);
        }
        let edges = all.iter().flat_map(|(from, file)| file.imports.iter().map(move |to| (from.clone(), to.clone())));
        for (from, to) in edges.collect::<Vec<_>>() {
            all.entry(to).and_modify(|file| file.importers.push(from));
        }
        Files { all }
    }

    pub fn iter(&self) -> impl Iterator<Item = &File> {
        self.all.values()
    }

    fn closure<'a>(&'a self, from: Vec<&'a Path>, next: fn(&File) -> &[PathBuf]) -> BTreeMap<&'a Path, &'a File> {
        let (mut waiting, mut met) = (from, BTreeMap::new());
        while let Some(path) = waiting.pop() {
            if let Some(file) = self.all.get(path).filter(|&file| met.insert(path, file).is_none()) {
                waiting.extend(next(file).iter().map(PathBuf::as_path));
            }
        }
        met
    }

    /// The file, and all that it imports.
    pub fn program<'a>(&'a self, root: &'a Path) -> impl Iterator<Item = &'a File> {
        self.closure(vec![root], |file| &file.imports).into_values()
    }

    /// The programs that this file is a part of, and that are no part of another.
    pub fn programs_with(&self, file: &SourcePath) -> Vec<SourcePath> {
        let above = self.closure(vec![&file.identity], |file| &file.importers);
        let tops: Vec<_> = above.values().filter(|file| file.importers.is_empty()).map(|it| it.path.clone()).collect();
        if tops.is_empty() { vec![file.clone()] } else { tops }
    }

    /// Every file in which a name could mean what it means in `file`. Such a thing is declared in a file that spells
    /// the name, and is seen only by those that import that one.
    pub fn sharing(&self, file: &SourcePath, name: &str) -> Vec<SourcePath> {
        let mut related = self.closure(vec![&file.identity], |file| &file.importers);
        loop {
            let mut spellers = self.closure(related.keys().copied().collect(), |file| &file.imports);
            spellers.retain(|_, file| file.text.contains(name));
            let more = self.closure(spellers.into_keys().collect(), |file| &file.importers);
            if more.len() <= related.len() {
                return related.values().map(|file| file.path.clone()).collect();
            }
            related = more;
        }
    }
}

/// Far quicker than parsing. It may take a string or a comment for an import, which only makes a search wider.
fn imports_in(text: &str) -> impl Iterator<Item = &str> {
    let paths = text.match_indices("import").filter_map(|(start, keyword)| {
        let rest = text[start + keyword.len()..].trim_start();
        let quote = rest.chars().next().filter(|it| matches!(it, '\'' | '"'))?;
        let is_commented = text[..start].rsplit('\n').next().is_some_and(|line| line.trim_start().starts_with("//"));
        rest.split(quote).nth(1).filter(|_| !is_commented)
    });
    paths.filter(|path| !path.starts_with("std/"))
}
