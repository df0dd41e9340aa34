//! Reads a profile back, for `jmf build --profile`.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use jmf_diagnostics::{FileId, Source, Span, printable};
use jmf_optimize::Guide;
use jmf_typeck::Checker;
use serde::Deserialize;

use super::code::digest;
use super::format::{FileProfile, Profile, VERSION};
use crate::failure::{Failure, Outcome};
use crate::output;

const LARGEST_PROFILE: u64 = 256 << 20;
const REMEDY: &str = "record one with `jmf profile PROGRAM --format json -o FILE`";

fn read(path: &Path) -> Outcome<Profile> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u64,
    }

    let refusal = |problem: String| Failure::Environment(format!("{} {problem}", path.display()));
    let mut bytes = Vec::new();
    let outcome = File::open(path).and_then(|file| file.take(LARGEST_PROFILE + 1).read_to_end(&mut bytes));
    if outcome.map_err(|error| Failure::file("read", path, &error))? as u64 > LARGEST_PROFILE {
        return Err(refusal(format!("is larger than a profile may be, {} MB", LARGEST_PROFILE >> 20)));
    }
    // Some shells save what a command prints with a byte-order mark, or as UTF-16.
    if let [0xEF | 0xFE | 0xFF, ..] = bytes[..] {
        bytes = jmf_diagnostics::decode(&bytes).text.into_bytes();
    }
    let damaged = |error| refusal(format!("is not a profile, or is damaged ({error}); {REMEDY}"));
    match serde_json::from_slice::<Versioned>(&bytes).map_err(damaged)?.version {
        version if version > VERSION.into() => Err(refusal(format!(
            "is a profile of version {version}, but this jmf reads only up to version {VERSION}; upgrade it, or {REMEDY}"
        ))),
        _ => serde_json::from_slice(&bytes).map_err(damaged),
    }
}

/// Files are known by their text, so they may have moved. What the profile says of one that has changed is left out.
pub fn guide(path: &Path, checker: &Checker) -> Outcome<Guide> {
    let Profile { program, mut files, .. } = read(path)?;
    let (mut known, mut stale) = (Vec::new(), Vec::new());
    for (id, source) in (0..).map(FileId).zip(checker.sources().iter()) {
        let digest = digest(source);
        if let Some(index) = files.iter().position(|file| file.digest == digest) {
            known.push((id, files.remove(index)));
        } else if files.iter().any(|file| is_namesake(file, source)) {
            stale.push(source.name.as_str());
        } else if id == checker.root_file() {
            let (path, name) = (path.display(), &source.name);
            return Err(Failure::Environment(format!("{path} is a profile of {program}, not of {name}; {REMEDY}")));
        }
    }
    for name in &stale {
        let problem = format!("{} is stale: {name} has changed since it was recorded", path.display());
        output::remark(&printable(&format!("warning: {problem}, and is built without its guidance")));
    }
    let mut guide = Guide::default();
    // What the library was used for may have changed with any file.
    known.retain(|(_, file)| stale.is_empty() || !file.library);
    known.into_iter().for_each(|(id, file)| add(&mut guide, id, file));
    Ok(guide)
}

fn is_namesake(file: &FileProfile, source: &Source) -> bool {
    !source.is_library && !file.library && Path::new(&file.name).file_name() == Path::new(&source.name).file_name()
}

fn add(guide: &mut Guide, file: FileId, counts: FileProfile) {
    for (start, end, count) in counts.runs {
        guide.add_runs(Span { file, start, end }, count);
    }
    for choice in counts.choices {
        guide.add_receivers(Span { file, start: choice.start, end: choice.end }, choice.total, choice.classes);
    }
}
