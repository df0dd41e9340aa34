//! Brings the store and the lock file into line with the manifests.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use jmf_diagnostics::printable;

use super::graph::Graph;
use super::lock::{LOCK, Lock, Request};
use super::manifest::Manifest;
use super::paths::shown;
use super::source::Repository;
use super::{Answer, Project, store};
use crate::failure::{ENVIRONMENT, Failure, Outcome};
use crate::{output, replace};

/// Which pins may move. A dependency that has none gets one, unless the lock is `Frozen`.
#[derive(Clone, Copy)]
pub enum Pins<'a> {
    Frozen,
    Kept,
    /// Those with these names, or all if there are none.
    Renewed(&'a [String]),
}

/// Readies the project of a file that is about to be compiled. Each is done, and its trouble told, once in a process.
pub fn prepare(file: &Path) -> Outcome {
    static PREPARED: Mutex<BTreeMap<PathBuf, bool>> = Mutex::new(BTreeMap::new());
    let Some(project) = Project::containing(file) else { return Ok(()) };
    let mut prepared = PREPARED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(&is_ready) = prepared.get(&project.root) {
        return if is_ready { Ok(()) } else { Err(Failure::Exit(ENVIRONMENT)) };
    }
    let graph = Graph::on_disk(&project);
    graph.package(0).manifest.warnings().for_each(|warning| warn(&warning));
    let is_in_line = graph.problem.is_none() && Lock::read(&project.root).is_ok_and(|lock| lock == graph.lock);
    let outcome = if is_in_line { Ok(()) } else { Turn::take(&project).sync(Pins::Kept) };
    prepared.insert(project.root, outcome.is_ok());
    outcome
}

/// The right to change a project's manifest, lock file and store. The system takes it from a process that is killed.
pub struct Turn<'a> {
    project: &'a Project,
    _held: Option<File>,
}

impl<'a> Turn<'a> {
    /// On a file system without locks, processes may fail each other's fetches, but leave nothing half-written.
    pub fn take(project: &'a Project) -> Self {
        let held = File::open(&project.root).ok().filter(|folder| match folder.try_lock() {
            Err(TryLockError::WouldBlock) => {
                progress("Waiting for another jmf that is fetching for this project");
                folder.lock().is_ok()
            }
            outcome => outcome.is_ok(),
        });
        Self { project, _held: held }
    }

    pub fn sync(&self, pins: Pins) -> Outcome {
        self.sync_with(self.project.manifest()?, pins)
    }

    /// The lock file is written last, and only if all went well.
    pub(super) fn sync_with(&self, manifest: Manifest, pins: Pins) -> Outcome {
        let path = shown(&self.project.root.join(LOCK));
        let before = Lock::read(&self.project.root).map_err(Failure::Environment)?;
        let stale = || format!("{} does not match the manifests; run `jmf fetch`, and commit it", path.display());
        let mut settled: BTreeMap<Request, String> = BTreeMap::new();
        let mut has_failed = false;
        let graph = Graph::resolve(self.project, Ok(manifest), &mut |request, repository, base| {
            let pinned =
                settled.get(request).map(String::as_str).or(before.commit(request).filter(|_| pins.keeps(request)));
            // After a failure only that one is told, so nothing more is fetched.
            if has_failed || pinned.is_none() && matches!(pins, Pins::Frozen) {
                return Err(stale());
            }
            let commit = self.supply(request, repository, base, pinned).inspect_err(|_| has_failed = true)?;
            settled.insert(request.clone(), commit.clone());
            Ok(commit)
        });
        match (graph.problem.or_else(|| pins.unknown_name(&graph.lock)), pins) {
            (Some(problem), _) => Err(Failure::Environment(problem)),
            (None, Pins::Renewed(_)) if graph.lock == before => {
                progress("The dependencies are up to date");
                Ok(())
            }
            _ if graph.lock == before => Ok(()),
            (None, Pins::Frozen) => Err(Failure::Environment(stale())),
            _ => replace::write(&path, graph.lock.text().as_bytes()).map(|()| tell_changes(&before, &graph.lock)),
        }
    }

    fn supply(
        &self,
        (name, source): &Request,
        repository: &Repository,
        base: &Path,
        pinned: Option<&str>,
    ) -> Answer<String> {
        let root = &self.project.root;
        if let Some(commit) = pinned.filter(|commit| store::folder_of(root, repository, commit).is_dir()) {
            return Ok(commit.to_owned());
        }
        progress(&format!("Fetching {name} from {source}"));
        let fetched = store::fetch(root, repository, base, pinned)
            .map_err(|reason| format!("cannot fetch {name} from {}: {reason}", repository.url))?;
        fetched.left_out.iter().for_each(|entry| progress(&format!("warning: {name} comes without {entry}")));
        Ok(fetched.commit)
    }
}

impl Pins<'_> {
    fn keeps(self, (name, _): &Request) -> bool {
        !matches!(self, Self::Renewed(names) if names.is_empty() || names.contains(name))
    }

    fn unknown_name(self, lock: &Lock) -> Option<String> {
        let Self::Renewed(names) = self else { return None };
        let unknown = names.iter().find(|name| lock.0.keys().all(|(known, _)| known != *name))?;
        Some(format!("the project has no dependency {unknown}"))
    }
}

fn tell_changes(before: &Lock, after: &Lock) {
    let change = |(request, commit): (&Request, &Option<String>)| match (before.commit(request), commit) {
        (Some(old), Some(new)) if old != new => Some(format!("Updated {} from {old:.10} to {new:.10}", request.0)),
        (None, Some(new)) => Some(format!("Pinned {} at {new:.10}", request.0)),
        _ => None,
    };
    // Two manifests may ask for one commit in different words.
    after.0.iter().filter_map(change).collect::<BTreeSet<_>>().iter().for_each(|line| progress(line));
}

fn warn(warning: &str) {
    output::remark(&printable(&format!("warning: {warning}")));
}

/// It goes past `output`, or a program from the cache would say it again.
fn progress(line: &str) {
    let _ = std::io::stderr().write_all(format!("{}\n", printable(line)).as_bytes());
}
