//! Checks one program for its diagnostics.

use std::collections::BTreeMap;
use std::sync::Arc;

use jmf_diagnostics::{Diagnostic, Id, Sources};
use jmf_typeck::{Baseline, Inquiry, Parses, SourcePath};
use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, NumberOrString};

use super::documents::Workspace;
use super::jobs::{Event, Job};
use super::overlay::{Inputs, Overlay};
use super::places;

/// In bytes. A smaller program is checked whole before anybody would notice.
const LARGE_PROGRAM: usize = 64 << 10;
/// What part of a program a forecast may check, beyond what was edited.
const FORECAST_SHARE: usize = 32;
const SMALLEST_BUDGET: usize = 16 << 10;

/// By the URI of the file that they lie in.
pub type Findings = BTreeMap<String, Vec<lsp_types::Diagnostic>>;

pub struct Report {
    pub findings: Findings,
    pub inputs: Inputs,
    /// Of the user's files, in bytes.
    pub size: usize,
    /// From a whole check of a large program.
    pub baseline: Option<Arc<Baseline>>,
}

/// With a baseline, this is a forecast, which checks only what the edits since then are likely to affect.
pub fn check(job: &Job, root: SourcePath, parses: &Parses, since: Option<&Baseline>) {
    let (workspace, loader, ticket) = (&job.workspace, job.workspace.loader(), job.ticket.clone());
    let options = if since.is_some() { job.quiet_options() } else { workspace.options };
    let inquiry = Inquiry::new(vec![root], &loader, options, parses).cancelled_when(move || ticket.is_cancelled());
    let mut checker = inquiry.load_for_diagnostics();
    let size = checker.sources().iter().filter(|source| !source.is_library).map(|source| source.text.len()).sum();
    let diagnostics = match since {
        Some(baseline) => {
            let shown: Vec<_> = workspace.documents().filter_map(|document| checker.file_of(&document.path)).collect();
            checker.check_since(baseline, &shown, SMALLEST_BUDGET.max(size / FORECAST_SHARE))
        }
        None => {
            checker.check_all();
            checker.take_diagnostics()
        }
    };
    let findings = findings(workspace, &loader, checker.sources(), &diagnostics);
    let baseline = (since.is_none() && size >= LARGE_PROGRAM).then(|| Arc::new(checker.baseline(diagnostics)));
    // Freeing the checker takes a while, so that comes afterwards.
    job.send(Event::Checked(job.ticket.clone(), Ok(Report { findings, inputs: loader.into_inputs(), size, baseline })));
}

/// A dependency's warnings are for its authors.
fn findings(workspace: &Workspace, loader: &Overlay, sources: &Sources, diagnostics: &[Diagnostic]) -> Findings {
    let of_file = |diagnostics: &[Diagnostic]| {
        let source = &sources[diagnostics[0].span.file];
        let (uri, is_own) = (workspace.uri_of(source)?, !loader.is_of_dependency(source));
        Some((
            uri,
            diagnostics
                .iter()
                .filter(|it| is_own || it.is_error())
                .map(|it| converted(it, sources, workspace))
                .collect(),
        ))
    };
    diagnostics.chunk_by(|a, b| a.span.file == b.span.file).filter_map(of_file).collect()
}

pub fn converted(diagnostic: &Diagnostic, sources: &Sources, workspace: &Workspace) -> lsp_types::Diagnostic {
    let related = diagnostic.labels.iter().filter_map(|label| {
        let location = workspace.location(sources, label.span)?;
        Some(DiagnosticRelatedInformation { location, message: label.text.clone() })
    });
    let lines: Vec<_> = [&diagnostic.message].into_iter().chain(&diagnostic.notes).map(String::as_str).collect();
    let is_unnecessary = matches!(
        diagnostic.id,
        Id::UnusedVariable | Id::UnusedImport | Id::UnusedPrivate | Id::UnreachableCode | Id::UnreachableArm
    );
    lsp_types::Diagnostic {
        range: places::range(&sources[diagnostic.span.file], diagnostic.span),
        severity: Some(if diagnostic.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING }),
        code: Some(NumberOrString::String(diagnostic.id.name().into())),
        source: Some("jmf".into()),
        message: lines.join("\n"),
        related_information: Some(related.collect()),
        tags: is_unnecessary.then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..lsp_types::Diagnostic::default()
    }
}
