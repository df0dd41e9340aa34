//! Hover, and go to definition.

use jmf_diagnostics::{Source, Sources, Span};
use jmf_typeck::{Checker, Description};
use lsp_types::{Hover, HoverContents, Location, MarkupContent, MarkupKind};
use serde_json::Value;

use super::costs::Programs;
use super::documents::Document;
use super::jobs::Job;
use super::{Reply, places};

pub fn definition(job: &Job, params: &Value) -> Reply<Option<Location>> {
    let Some((checker, _, description)) = describe(job, params)? else { return Ok(None) };
    Ok(description.declared.and_then(|declared| job.workspace.location(checker.sources(), declared)))
}

pub fn hover(job: &Job, params: &Value) -> Reply<Option<Hover>> {
    let Some((checker, span, description)) = describe(job, params)? else { return Ok(None) };
    let (document, signature) = (job.workspace.document(params)?, format!("```jmf\n{}\n```", description.signature));
    let accesses = if checker.is_access(span) { accesses(job, document, span) } else { Vec::new() };
    let paragraphs: Vec<_> =
        [signature].into_iter().chain(origin(checker.sources(), &description)).chain(accesses).collect();
    let contents = HoverContents::Markup(markdown(paragraphs.join("\n\n")));
    Ok(Some(Hover { contents, range: Some(places::range(document.source(), span)) }))
}

pub fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

/// Its comment, or its metaclass.
pub fn origin(sources: &Sources, description: &Description) -> Option<String> {
    match description.provider {
        Some(metaclass) => Some(format!("Provided by the metaclass `{metaclass}`.")),
        None => description.declared.and_then(|declared| comment_above(&sources[declared.file], declared)),
    }
}

fn describe(job: &Job, params: &Value) -> Reply<Option<(Checker, Span, Description)>> {
    let document = job.workspace.document(params)?;
    let offset = document.offset(&params["position"])?;
    let Some(mut checker) = job.load(document) else { return Ok(None) };
    checker.check_around(&[Span { file: checker.root_file(), start: offset, end: offset }]);
    Ok(checker.describe_at(offset).map(|(span, description)| (checker, span, description)))
}

/// How the accesses written with this name are compiled. `x += 1` has two.
fn accesses(job: &Job, document: &Document, name: Span) -> Vec<String> {
    let costs = Programs::with(job, document).costs(job);
    let mut lines: Vec<_> =
        costs.accesses.iter().filter(|it| it.start == name.start).map(|it| it.verdict.clone()).collect();
    lines.sort();
    lines.extend(match (lines.is_empty(), costs.has_errors) {
        (true, true) => Some("How this is compiled shows once the program has no errors.".into()),
        (true, false) => Some("Not compiled: no program's statements reach it.".into()),
        (false, true) => Some("That goes by the parts of the program that have no errors.".into()),
        (false, false) => None,
    });
    lines
}

/// The `//` lines right above a declaration that starts its line.
fn comment_above(source: &Source, declared: Span) -> Option<String> {
    let line = source.line_range(source.line(declared.start))?;
    let lead = source.text.get(line.start..declared.start as usize)?.trim();
    if !matches!(lead, "" | "class" | "const" | "var" | "package") {
        return None;
    }
    let above = source.text[..line.start].lines().rev().map(str::trim).skip_while(|line| line.starts_with('@'));
    let mut lines: Vec<_> = above.map_while(|line| line.strip_prefix("//")).map(str::trim).collect();
    lines.reverse();
    (!lines.is_empty()).then(|| lines.join("\n"))
}
