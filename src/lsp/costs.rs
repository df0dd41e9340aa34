//! How the accesses of a document are compiled. Only the optimiser knows, and only for a whole program.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError, TryLockError};
use std::time::Duration;

use jmf_optimize::{Resolution, Site};
use jmf_typeck::{Parses, SourcePath};

use super::documents::Document;
use super::files::Files;
use super::jobs::Job;
use crate::digest::digest;

/// A module of a library may be a part of any number of programs.
const MOST_PROGRAMS: usize = 4;
const PAUSE_WHILE_ANOTHER_WORKS: Duration = Duration::from_millis(10);

#[derive(Clone)]
pub struct Access {
    pub start: u32,
    pub end: u32,
    pub resolution: Resolution,
    /// A sentence in Markdown.
    pub verdict: String,
}

#[derive(Default)]
pub struct Costs {
    /// In order. Each has its worst resolution in any of the programs.
    pub accesses: Vec<Access>,
    /// Then they are those of what is left without the broken parts.
    pub has_errors: bool,
}

/// Those of one program, by the identities of its files.
#[derive(Default)]
struct Analysis {
    accesses: HashMap<PathBuf, Vec<Access>>,
    has_errors: bool,
}

/// Whoever holds the lock is working it out.
type Slot = Arc<Mutex<Option<Analysis>>>;

/// By a digest of the program's texts.
#[derive(Clone, Default)]
pub struct CostCache(Arc<Mutex<HashMap<u128, Slot>>>);

/// Those that a document is a part of.
pub struct Programs {
    document: PathBuf,
    roots: Vec<(SourcePath, Slot)>,
    /// Of their texts, in bytes.
    pub size: usize,
}

impl Programs {
    pub fn with(job: &Job, document: &Document) -> Programs {
        let (files, mut roots, mut size) = (Files::read(job), Vec::new(), 0);
        for root in files.programs_with(&document.path).into_iter().take(MOST_PROGRAMS) {
            let texts: Vec<_> = files.program(&root.identity).map(|file| (&file.path.identity, &file.text)).collect();
            size += texts.iter().map(|(_, text)| text.len()).sum::<usize>();
            let key = digest((&root.identity, texts));
            let slot =
                job.workspace.costs.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
            roots.push((root, slot));
        }
        Programs { document: document.path.identity.clone(), roots, size }
    }

    pub fn are_analysed(&self) -> bool {
        self.roots.iter().all(|(_, slot)| match slot.try_lock() {
            Ok(analysis) => analysis.is_some(),
            Err(TryLockError::Poisoned(cancelled)) => cancelled.into_inner().is_some(),
            Err(TryLockError::WouldBlock) => false,
        })
    }

    pub fn costs(&self, job: &Job) -> Costs {
        let (mut worst, mut has_errors) = (BTreeMap::<_, Access>::new(), false);
        for (root, slot) in &self.roots {
            let mut slot = loop {
                match slot.try_lock() {
                    Ok(slot) => break slot,
                    Err(TryLockError::Poisoned(cancelled)) => break cancelled.into_inner(),
                    Err(TryLockError::WouldBlock) if job.ticket.is_cancelled() => return Costs::default(),
                    Err(TryLockError::WouldBlock) => std::thread::sleep(PAUSE_WHILE_ANOTHER_WORKS),
                }
            };
            let analysis = slot.get_or_insert_with(|| analyse(job, root));
            has_errors |= analysis.has_errors;
            for access in analysis.accesses.get(&self.document).into_iter().flatten() {
                let known = worst.entry((access.start, access.end)).or_insert_with(|| access.clone());
                if access.resolution > known.resolution {
                    *known = access.clone();
                }
            }
        }
        Costs { accesses: worst.into_values().collect(), has_errors }
    }
}

fn analyse(job: &Job, root: &SourcePath) -> Analysis {
    let loader = job.workspace.loader();
    let parses = job.workspace.document_at(&root.identity).map_or_else(Parses::default, |it| it.parses.clone());
    let Some((mut checker, has_errors)) = job.inquiry(vec![root.clone()], &loader, &parses).check_without_errors()
    else {
        return Analysis { has_errors: true, ..Analysis::default() };
    };
    let entry = checker.entry();
    let sites = jmf_optimize::sites(&mut checker, entry);
    let of_file = |sites: &[Site]| {
        let (_, path) = checker.paths().iter().find(|&&(file, _)| file == sites[0].span.file)?;
        Some((path.identity.clone(), sites.iter().map(access).collect()))
    };
    Analysis { accesses: sites.chunk_by(|a, b| a.span.file == b.span.file).filter_map(of_file).collect(), has_errors }
}

fn access(&Site { span, kind, ref class, resolution, ref reason, .. }: &Site) -> Access {
    let reason = if reason.is_empty() { String::new() } else { format!(": {reason}") };
    let verdict = format!("This {kind} on `{class}` is **{}**{reason}", resolution.name());
    Access { start: span.start, end: span.end, resolution, verdict }
}
