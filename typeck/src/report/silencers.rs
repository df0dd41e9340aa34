//! `// jmf:allow(id, …)`, which silences warnings on its own line, or on the next if it has a line to itself.

use jmf_diagnostics::{Diagnostic, FileId, Id, Sources, Span, Symbol};
use jmf_grammar::Pieces;
use rustc_hash::FxHashSet;

use super::suggestion;

const MARK: &str = "jmf:allow";

/// The file, the line and the id of each warning that is not wanted.
#[derive(Default)]
pub(super) struct Silencers(FxHashSet<(FileId, u32, Id)>);

impl Silencers {
    pub fn covers(&self, sources: &Sources, Diagnostic { span, id, .. }: &Diagnostic) -> bool {
        self.0.contains(&(span.file, sources[span.file].line(span.start), *id))
    }

    /// Gives what is wrong with the file's silencers.
    pub fn read(&mut self, sources: &Sources, file: FileId) -> Vec<Diagnostic> {
        let (source, mut faults) = (&sources[file], Vec::new());
        if !source.text.contains(MARK) {
            return faults;
        }
        let pieces = Pieces::of(file, &source.text);
        for &comment in &pieces.comments {
            let Some(rest) = sources.text(comment).trim_start_matches(['/', '*', ' ', '\t']).strip_prefix(MARK) else {
                continue;
            };
            let mark_end = comment.end - rest.len() as u32;
            let Some(names) = names_in(rest, Span { start: mark_end, ..comment }) else {
                let mark = Span { file, start: mark_end - MARK.len() as u32, end: mark_end };
                let fault = Diagnostic::warning(Id::BadSilencer, mark, "this silencer names no warning");
                faults.push(fault.note(format!("put the ids in parentheses, as in // {MARK}(unused-variable)")));
                continue;
            };
            let line = source.line(comment.start);
            let silenced = match (pieces.token_before(comment.start), pieces.token_after(comment.end)) {
                (Some(before), _) if source.line(before.end) == line => line,
                (_, after) => after.map_or(line, |after| source.line(after.start)),
            };
            for name in names {
                match warning_named(sources.text(name), name) {
                    Ok(id) => _ = self.0.insert((file, silenced, id)),
                    Err(fault) => faults.push(fault),
                }
            }
        }
        faults
    }
}

/// The places of the names in `(a, b) and a reason`, which is the text of `span`.
fn names_in(text: &str, span: Span) -> Option<Vec<Span>> {
    let inside = text.trim_start().strip_prefix('(')?;
    let (mut at, mut names) = (span.end - inside.len() as u32, Vec::new());
    for part in inside.split_once(')')?.0.split(',') {
        let start = at + (part.len() - part.trim_start().len()) as u32;
        names.extend((!part.trim().is_empty()).then_some(Span {
            start,
            end: start + part.trim().len() as u32,
            ..span
        }));
        at += part.len() as u32 + 1;
    }
    (!names.is_empty()).then_some(names)
}

fn warning_named(name: &str, span: Span) -> Result<Id, Diagnostic> {
    let fault = |message: String| Diagnostic::warning(Id::BadSilencer, span, message);
    match Id::ALL.iter().copied().find(|id| id.name() == name) {
        Some(id) if id.is_warning() => Ok(id),
        Some(_) => Err(fault(format!("'{name}' is an error, which cannot be silenced")).note("remove this name")),
        None => {
            let warnings = Id::ALL.iter().filter(|id| id.is_warning()).map(|id| Symbol::from(id.name()));
            let hint = suggestion(name.into(), warnings);
            Err(fault(format!("no warning has the id '{name}', so this silences nothing"))
                .note(hint.unwrap_or_else(|| "a warning shows its id in brackets, and jmf errors lists them".into())))
        }
    }
}
