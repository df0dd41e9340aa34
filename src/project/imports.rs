//! What the packages of a program mean for its imports and its embedded files.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::graph::{Graph, Package};
use super::manifest::MANIFEST;
use super::paths::relative;
use super::{Answer, Project, source_folder};

/// The graphs that one loader has read. The first is of the program's own project, whose lock file rules them all.
/// There are more only if a relative import leads into a project that is no dependency.
#[derive(Default)]
pub struct Packages(RefCell<Vec<(Project, Rc<Graph>)>>);

/// The package that a file belongs to.
pub struct Home {
    graph: Rc<Graph>,
    index: usize,
}

/// Where an import of a package's module leads.
pub struct Module {
    pub package: PathBuf,
    /// The package's source folder.
    pub folder: PathBuf,
    /// The way from there, which may lead anywhere.
    pub name: String,
}

impl Packages {
    /// Ask about the main file first.
    pub fn home_of(&self, file: &Path) -> Option<Home> {
        let project = Project::containing(file);
        let home_in = |graph: &Rc<Graph>| {
            let index = graph.owner(file)?;
            let folder = &graph.package(index).folder;
            // A project within this one is another. Within a dependency it is bound like the rest.
            let is_nested = project.as_ref().is_some_and(|it| it.root != *folder && it.root.starts_with(folder));
            (index > 0 || !is_nested).then(|| Home { graph: graph.clone(), index })
        };
        let mut graphs = self.0.borrow_mut();
        if let Some(home) = graphs.iter().find_map(|(_, graph)| home_in(graph)) {
            return Some(home);
        }
        let project = project.clone().filter(|project| graphs.iter().all(|(known, _)| known != project))?;
        let graph = Rc::new(Graph::on_disk(&project));
        graphs.push((project, graph.clone()));
        home_in(&graph)
    }
}

impl Home {
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The folder that a dependency's imports and embedded files must stay in. The project's own are not so bound.
    pub fn bounds(&self) -> Option<&Path> {
        (self.index > 0).then(|| self.package().folder.as_path())
    }

    fn package(&self) -> &Package {
        self.graph.package(self.index)
    }

    /// `None` if the import does not start with the name of a dependency, or with this package's own.
    pub fn module(&self, import: &str) -> Option<Answer<Module>> {
        let (name, inner) = import.split_once('/').map_or((import, None), |(name, inner)| (name, Some(inner)));
        let package = match self.package().dependencies.get(name) {
            Some(Ok(index)) => self.graph.package(*index),
            Some(Err(problem)) => return Some(Err(problem.clone())),
            None if name == self.package().name => self.package(),
            None => return None,
        };
        let name = inner.unwrap_or(&package.name).to_owned();
        Some(Ok(Module { package: package.folder.clone(), folder: source_folder(&package.folder), name }))
    }

    /// The inverse of `module`, with the package's own name.
    pub fn import_of(&self, file: &Path) -> String {
        let Package { name, folder, .. } = self.package();
        let way = relative(&source_folder(folder), file).with_extension("");
        if way == Path::new(name) { name.clone() } else { format!("{name}/{}", way.display()) }
    }

    /// What may lie behind an import that leads nowhere.
    pub fn hint(&self, import: &str) -> Option<String> {
        let name = import.split('/').next().filter(|name| !name.is_empty() && !name.starts_with('.'))?;
        let names: Vec<_> = self.package().dependencies.keys().map(String::as_str).collect();
        if names.is_empty() {
            return self.graph.problem.clone();
        }
        Some(format!("{MANIFEST} has no dependency {name}, only {}", names.join(", ")))
    }
}
