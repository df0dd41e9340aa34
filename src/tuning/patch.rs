//! Writes a draft as a unified diff of the files.

use std::path::{Path, PathBuf};

use jmf_diagnostics::{Edit, Span, decode, edit_encoded};
use similar::{Algorithm, DiffOp, DiffTag, capture_diff_slices, group_diff_ops};

use super::program::{Draft, File, Program};
use crate::loader::identity;

const CONTEXT_LINES: usize = 3;

pub struct Patch {
    pub text: String,
    /// What its paths start from, unless that is the current folder.
    pub folder: Option<PathBuf>,
    /// The files whose bytes it does not fit: those in UTF-16, and those that have changed meanwhile.
    pub misfits: Vec<String>,
}

impl Patch {
    pub fn new(program: &Program, draft: &Draft) -> Self {
        let changed: Vec<_> = program.files.iter().zip(&draft.0).filter(|(file, text)| file.text != **text).collect();
        // Neither `patch` nor `git apply` follows a path that leads out of its folder.
        let here = identity(Path::new("."));
        let holds_all = |folder: &&Path| changed.iter().all(|(file, _)| file.path.identity.starts_with(folder));
        let around = changed.iter().take(1).flat_map(|(file, _)| file.path.identity.ancestors().skip(1));
        let folder = [here.as_path()].into_iter().chain(around).find(holds_all).unwrap_or(&here);
        let mut patch =
            Self { text: String::new(), folder: (folder != here).then(|| folder.into()), misfits: Vec::new() };
        for (file, text) in changed {
            let (old, new) = as_saved(file, text).unwrap_or_else(|| {
                patch.misfits.push(file.path.name.clone());
                (file.text.clone(), text.clone())
            });
            let path = file.path.identity.strip_prefix(folder).unwrap_or(&file.path.identity).to_string_lossy();
            patch.text += &format!("--- {}\n+++ {}\n{}", label("a", &path), label("b", &path), hunks(&old, &new));
        }
        patch
    }
}

/// The file before and after, with its own byte-order mark and line ends.
fn as_saved(file: &File, new: &str) -> Option<(String, String)> {
    let bytes = file.path.identity.is_file().then(|| std::fs::read(&file.path.identity).ok())??;
    let (old, new) = (lines(&file.text), lines(new));
    let offsets = old.iter().scan(0, |end, line| {
        *end += line.len() as u32;
        Some(*end)
    });
    let offsets: Vec<_> = [0].into_iter().chain(offsets).collect();
    let edits = differences(&old, &new).into_iter().filter(|op| op.tag() != DiffTag::Equal).map(|op| {
        let span = Span { start: offsets[op.old_range().start], end: offsets[op.old_range().end], ..Span::default() };
        Edit { span, text: new[op.new_range()].concat() }
    });
    let edited = edit_encoded(&bytes, &edits.collect::<Vec<_>>()).filter(|_| decode(&bytes).text == file.text)?;
    Some((String::from_utf8(bytes).ok()?, String::from_utf8(edited).ok()?))
}

/// Only a line feed ends a line, as for `patch`.
fn lines(text: &str) -> Vec<&str> {
    text.split_inclusive('\n').collect()
}

fn differences(old: &[&str], new: &[&str]) -> Vec<DiffOp> {
    capture_diff_slices(Algorithm::Myers, old, new)
}

fn hunks(old: &str, new: &str) -> String {
    let (old, new, mut text) = (lines(old), lines(new), String::new());
    for hunk in group_diff_ops(differences(&old, &new), CONTEXT_LINES) {
        text += &format!("{}\n", similar::udiff::UnifiedHunkHeader::new(&hunk));
        for change in hunk.iter().flat_map(|op| op.iter_changes(&old, &new)) {
            let ending = if change.value().ends_with('\n') { "" } else { "\n\\ No newline at end of file\n" };
            text += &format!("{}{}{ending}", change.tag(), change.value());
        }
    }
    text
}

/// A tab ends a name that has spaces, and other odd names are quoted as in C.
fn label(side: &str, path: &str) -> String {
    let is_odd = |letter: char| letter.is_ascii_control() || matches!(letter, '"' | '\\');
    if path.contains(is_odd) {
        let escaped = |letter| if is_odd(letter) { format!("\\{:03o}", letter as u32) } else { letter.to_string() };
        format!("\"{side}/{}\"", path.chars().map(escaped).collect::<String>())
    } else {
        format!("{side}/{path}{}", if path.contains(' ') { "\t" } else { "" })
    }
}
