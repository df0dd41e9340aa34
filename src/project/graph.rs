//! Follows the manifests from a project to all the packages that it needs.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use jmf_runtime::system::describe;

use super::lock::{Lock, Request};
use super::manifest::{MANIFEST, Manifest};
use super::paths::{shown, without_dots};
use super::source::{Repository, Source};
use super::{Answer, Project, has_manifest, store};

const MOST_PACKAGES: usize = 500;

/// It is as complete as it can be: one dependency in trouble does not hide the others.
#[derive(Hash)]
pub struct Graph {
    /// The project is the first.
    packages: Vec<Package>,
    /// What the lock file should say.
    pub(super) lock: Lock,
    /// The first that was met.
    pub(super) problem: Option<String>,
}

#[derive(Hash)]
pub struct Package {
    pub name: String,
    /// Without links.
    pub folder: PathBuf,
    pub manifest: Manifest,
    pub dependencies: BTreeMap<String, Answer<usize>>,
    checkout: Option<Checkout>,
}

/// The files of a commit, which may hold several packages.
#[derive(Clone, Hash)]
struct Checkout {
    folder: PathBuf,
    is_local: bool,
}

/// Gives the commit for a request, with its files in the store. It is told the folder of the manifest that asks.
pub(super) type Supplier<'a> = &'a mut dyn FnMut(&Request, &Repository, &Path) -> Answer<String>;

impl Graph {
    /// From what has been pinned and fetched.
    pub fn on_disk(project: &Project) -> Self {
        let (manifest, lock) = (Manifest::read(&project.root), Lock::read(&project.root));
        let mut graph = Self::resolve(project, manifest, &mut |request, repository, _| {
            let commit = lock.as_ref().map_err(String::clone)?.commit(request);
            let fetched = commit.filter(|commit| store::folder_of(&project.root, repository, commit).is_dir());
            Ok(fetched.ok_or_else(|| format!("{} has not been fetched; run `jmf fetch`", request.0))?.to_owned())
        });
        graph.problem = graph.problem.or(lock.err());
        graph
    }

    pub(super) fn resolve(project: &Project, manifest: Answer<Manifest>, supplier: Supplier) -> Self {
        let (problem, manifest) = (manifest.as_ref().err().cloned(), manifest.unwrap_or_default());
        let (name, folder) = (manifest.name_in(&project.root), project.root.clone());
        let root = Package { name, folder, manifest, dependencies: BTreeMap::new(), checkout: None };
        let graph = Self { packages: vec![root], lock: Lock::default(), problem };
        let mut search = Search { graph, supplier, trail: Vec::new(), claims: BTreeMap::new() };
        search.follow(0);
        search.graph
    }

    pub fn package(&self, index: usize) -> &Package {
        &self.packages[index]
    }

    /// The innermost package around a path without links. The project itself is 0.
    pub fn owner(&self, path: &Path) -> Option<usize> {
        let around = self.packages.iter().enumerate().filter(|(_, package)| path.starts_with(&package.folder));
        around.max_by_key(|(_, package)| package.folder.as_os_str().len()).map(|(index, _)| index)
    }
}

struct Search<'a> {
    graph: Graph,
    supplier: Supplier<'a>,
    /// The packages whose dependencies are being followed.
    trail: Vec<usize>,
    /// A name means one folder throughout, or a program would have two of each class and hook.
    claims: BTreeMap<String, Claim>,
}

struct Claim {
    folder: PathBuf,
    account: String,
}

impl Search<'_> {
    fn follow(&mut self, package: usize) {
        self.trail.push(package);
        for (name, dependency) in self.graph.packages[package].manifest.dependencies.clone() {
            let overriding = self.graph.packages[0].manifest.dependencies.get(&name).filter(|it| it.overrides);
            let (asker, source) = overriding.map_or((package, dependency.source), |it| (0, it.source.clone()));
            let found = self.add(asker, (name.clone(), source));
            self.graph.problem = self.graph.problem.take().or_else(|| found.clone().err());
            self.graph.packages[package].dependencies.insert(name, found);
        }
        self.trail.pop();
    }

    fn add(&mut self, asker: usize, request: Request) -> Answer<usize> {
        let (folder, checkout) = self.locate(asker, &request)?;
        let known = self.graph.packages.iter().position(|package| package.folder == folder);
        if let Some(start) = self.trail.iter().position(|&package| Some(package) == known) {
            let circle = self.trail[start..].iter().chain(&known).map(|&it| self.graph.packages[it].name.as_str());
            return Err(format!("the dependencies form a cycle: {}", circle.collect::<Vec<_>>().join(" -> ")));
        }
        self.claim(asker, &request, &folder)?;
        if let Some(known) = known {
            return Ok(known);
        }
        let index = self.graph.packages.len();
        if index > MOST_PACKAGES {
            return Err(format!("a project may depend on at most {MOST_PACKAGES} packages"));
        }
        let manifest = Manifest::read(&folder)?;
        let name = manifest.name_in(request.0.as_ref());
        self.graph.packages.push(Package { name, folder, manifest, dependencies: BTreeMap::new(), checkout });
        self.follow(index);
        Ok(index)
    }

    fn locate(&mut self, asker: usize, request: &Request) -> Answer<(PathBuf, Option<Checkout>)> {
        let ((name, source), asker) = (request, &self.graph.packages[asker]);
        let root = &self.graph.packages[0].folder;
        let refusal = |reason: &str| format!("{} cannot take {name} from {source}: {reason}", asker.name);
        let (place, commit) = match source {
            Source::Path(path) => {
                ((asker.folder_at(path, root).map_err(|it| refusal(&it))?, asker.checkout.clone()), None)
            }
            Source::Git(repository) => {
                let is_local = repository.is_local();
                if is_local && asker.checkout.as_ref().is_some_and(|it| !it.is_local) {
                    return Err(refusal("a package from the network may not read this machine's repositories"));
                }
                let commit = (self.supplier)(request, repository, &asker.folder)?;
                let folder = store::folder_of(root, repository, &commit);
                ((folder.clone(), Some(Checkout { folder, is_local })), Some(commit))
            }
        };
        self.graph.lock.0.insert(request.clone(), commit);
        Ok(place)
    }

    fn claim(&mut self, asker: usize, (name, source): &Request, folder: &Path) -> Answer {
        let account = format!("{} takes it from {source}", self.graph.packages[asker].name);
        let claim = || Claim { folder: folder.to_owned(), account: account.clone() };
        let first = self.claims.entry(name.clone()).or_insert_with(claim);
        if first.folder == folder {
            return Ok(());
        }
        let manifest = shown(&self.graph.packages[0].folder.join(MANIFEST));
        Err(format!(
            "two different packages are named {name}:\n  {}\n  {account}\n\
             To use one for both, name it in {} with `override = true`.",
            first.account,
            manifest.display()
        ))
    }
}

impl Package {
    fn folder_at(&self, path: &str, root: &Path) -> Answer<PathBuf> {
        let confined = |folder: PathBuf| match &self.checkout {
            Some(checkout) if !folder.starts_with(&checkout.folder) => Err("that is outside its repository".to_owned()),
            _ => Ok(folder),
        };
        confined(without_dots(&self.folder.join(path)))?;
        let folder = confined(self.folder.join(path).canonicalize().map_err(|error| describe(&error))?)?;
        if !folder.is_dir() {
            return Err("it is not a folder".into());
        }
        // Or a manifest could make all of the disk a package, for a file beside the project to embed from.
        if root.starts_with(&folder) && !has_manifest(&folder) {
            return Err(format!("a folder around the project needs a {MANIFEST} to be a package"));
        }
        Ok(folder)
    }
}
