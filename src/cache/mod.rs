//! Keeps what `run` and `test` compile, so that an unchanged program starts without being parsed.
//!
//! What is known before compiling names an entry: the compiler, the options, the environment and the program's path.
//! What only compiling finds out is listed in the entry, and is looked at again before each use: the sources, and the
//! files of the linker. Any trouble is a miss.

mod folder;
mod key;
mod linker;
mod platform;
mod runtimes;
mod sources;

use std::hash::Hash;
use std::path::{Path, PathBuf};

use jmf_diagnostics::Sources;
use jmf_runtime::max_heap::parse_size;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::failure::{Failure, Outcome};
use crate::loader::FileLoader;
use crate::scratch::ScratchFile;
use folder::Folder;
use linker::LinkerInputs;
pub use runtimes::RuntimeSlot;
use sources::SourceInputs;

const DEFAULT_SIZE: usize = 256 << 20;

#[derive(clap::Args)]
pub struct Args {
    /// Compile afresh, and neither read nor write the cache
    #[arg(long)]
    no_cache: bool,
}

pub struct Cache {
    /// `None` if the cache is switched off or unusable.
    folder: Option<Folder>,
}

/// The place of one entry.
pub struct Slot<'a> {
    place: Option<(&'a Folder, u128)>,
    program: PathBuf,
}

pub struct Hit<T> {
    /// What the command asked to have kept.
    pub notes: T,
    /// The user's files, the program's own first.
    pub sources: Sources,
    pub executable: Option<ScratchFile>,
}

/// An entry is this, and then the bytes of any executable.
#[derive(Serialize, Deserialize)]
struct Record<T> {
    sources: SourceInputs,
    linker: LinkerInputs,
    notes: T,
}

impl Cache {
    /// Fails only on a setting that makes no sense.
    pub fn open(args: &Args) -> Outcome<Self> {
        let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
        let is_off = args.no_cache || variable("JMF_NO_CACHE").is_some_and(|value| value != "0");
        if is_off || jmf_runtime::OBJECT.is_none() {
            return Ok(Self::off());
        }
        let size = variable("JMF_CACHE_SIZE").map_or(Some(DEFAULT_SIZE), |text| parse_size(text.to_str()?));
        let size = size.ok_or(Failure::Environment("JMF_CACHE_SIZE must be a size, such as 512M or 2G".into()))?;
        Ok(Self { folder: Folder::open(size as u64) })
    }

    pub fn off() -> Self {
        Self { folder: None }
    }

    /// `request` holds the command, and each of its options that bears on the result.
    pub fn slot(&self, program: &Path, request: impl Hash) -> Slot<'_> {
        // A pipe can be read only once.
        let folder = self.folder.as_ref().filter(|_| program.is_file());
        let place = folder.and_then(|folder| Some((folder, key::of(program, request)?)));
        Slot { place, program: program.to_owned() }
    }
}

impl Slot<'_> {
    pub fn find<T: DeserializeOwned>(&self) -> Option<Hit<T>> {
        let (folder, key) = self.place?;
        let entry = folder.read(key)?;
        let (record, executable): (Record<T>, _) = postcard::take_from_bytes(&entry).ok()?;
        record.linker.are_unchanged().then_some(())?;
        let sources = record.sources.read_if_unchanged(&self.program)?;
        // Running a copy of the bytes that were checked leaves other processes free to replace or evict the entry.
        let executable = if executable.is_empty() { None } else { Some(ScratchFile::copy_of(executable).ok()?) };
        Some(Hit { notes: record.notes, sources, executable })
    }

    /// `loader` has read the sources from which the notes were made.
    pub fn keep(&self, loader: &FileLoader, notes: &impl Serialize) {
        self.write(&Record { sources: SourceInputs::of(loader), linker: LinkerInputs::default(), notes }, &[]);
    }

    /// Like `keep`, with the executable.
    pub fn link_and_keep(
        &self,
        object: &jmf_codegen::Object,
        loader: &FileLoader,
        notes: &impl Serialize,
    ) -> Outcome<ScratchFile> {
        // Before linking, so that a library which changes meanwhile makes the entry stale.
        let linker = self.place.and_then(|(folder, _)| LinkerInputs::survey(&object.libraries.names, folder.path()));
        let executable = ScratchFile::executable(object)?;
        if let Some(linker) = linker
            && let Ok(bytes) = std::fs::read(&executable.path)
        {
            self.write(&Record { sources: SourceInputs::of(loader), linker, notes }, &bytes);
        }
        Ok(executable)
    }

    fn write(&self, record: &impl Serialize, executable: &[u8]) {
        if let Some((folder, key)) = self.place
            && let Ok(record) = postcard::to_stdvec(record)
        {
            let _ = folder.write(key, &[&record, executable].concat());
        }
    }
}
