//! `jmf check --fix`, for one file.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use jmf_diagnostics::{Edit, MAX_SOURCE_BYTES, decode, edit_encoded};

use crate::failure::{Failure, Outcome};
use crate::loader::FileLoader;
use crate::pipeline::{Compilation, Rules};
use crate::replace;

/// One fix can call for another, as when an import served only the variable that went. What is left after this many
/// rounds is reported as usual.
const MOST_ROUNDS: usize = 20;

/// Gives the number of fixes. The file is written once, and only in a form that has passed the checker.
pub fn fix_file(path: &Path, rules: Rules) -> Outcome<usize> {
    if replace::is_stream(path) {
        return Err(Failure::Environment(format!("cannot fix {}: it is not a regular file", path.display())));
    }
    let original = read(path)?;
    let (mut bytes, mut count) = (original.clone(), 0);
    let mut fixes = fixes_for(path, &bytes, rules)?.unwrap_or_default();
    for _ in 0..MOST_ROUNDS {
        if fixes.is_empty() {
            break;
        }
        let Some(edited) = edit_encoded(&bytes, &fixes.concat()) else { break };
        let Some(next) = fixes_for(path, &edited, rules)? else { break };
        (bytes, count, fixes) = (edited, count + fixes.len(), next);
    }
    if count > 0 {
        if read(path)? != original {
            return Err(Failure::Environment(format!(
                "cannot fix {}: it changed while it was checked",
                path.display()
            )));
        }
        replace::write(path, &bytes)?;
    }
    Ok(count)
}

fn read(path: &Path) -> Outcome<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|error| Failure::file("read", path, &error))
}

/// The edits of each fix in the file itself, in order and apart; or `None` if the program has errors.
fn fixes_for(path: &Path, bytes: &[u8], rules: Rules) -> Outcome<Option<Vec<Vec<Edit>>>> {
    let decoded = decode(bytes);
    if decoded.problem.is_some() {
        return Ok(None);
    }
    let mut compilation = Compilation::check_quietly(FileLoader::pretending(path, decoded.text), path, rules)?;
    if compilation.has_errors() {
        return Ok(None);
    }
    let (root, fixes) = (compilation.checker.root_file(), compilation.checker.take_fixes());
    let own = compilation.diagnostics.iter().filter(|diagnostic| diagnostic.span.file == root);
    let mut all: Vec<_> = own.filter_map(|diagnostic| Some(fixes.of(diagnostic)?.edits.clone())).collect();
    all.sort_by_key(|edits| edits.first().map(|edit| edit.span));
    // A fix that overlaps an earlier one waits for the next round.
    let mut free_from = 0;
    all.retain(|edits| {
        let is_apart = edits.iter().all(|edit| edit.span.start >= free_from);
        free_from = edits.last().filter(|_| is_apart).map_or(free_from, |last| last.span.end);
        is_apart
    });
    Ok(Some(all))
}
