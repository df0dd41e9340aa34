//! Hover, and go to definition.

use jmf_diagnostics::{Diagnostic, Source, Span};
use jmf_optimize::Site;
use jmf_typeck::Description;
use lsp_types::{Hover, HoverContents, Location, MarkupContent, MarkupKind};
use serde_json::Value;

use super::documents::{Analysis, Workspace, uri_in};
use super::{Reply, places};

pub fn definition(workspace: &mut Workspace, params: &Value) -> Reply<Option<Location>> {
    about_name(workspace, params, |workspace, analysis, _, description| {
        workspace.location(analysis.checker.sources(), description.declared?)
    })
}

pub fn hover(workspace: &mut Workspace, params: &Value) -> Reply<Option<Hover>> {
    about_name(workspace, params, |_, analysis, span, description| {
        let accesses = accesses(analysis, span);
        let sources = analysis.checker.sources();
        let origin = match description.provider {
            Some(metaclass) => Some(format!("Provided by the metaclass `{metaclass}`.")),
            None => description.declared.and_then(|declared| comment_above(&sources[declared.file], declared)),
        };
        let signature = format!("```jmf\n{}\n```", description.signature);
        let paragraphs: Vec<_> = [signature].into_iter().chain(origin).chain(accesses).collect();
        let contents =
            HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value: paragraphs.join("\n\n") });
        Some(Hover { contents, range: Some(places::range(&sources[span.file], span)) })
    })
}

fn about_name<T>(
    workspace: &mut Workspace,
    params: &Value,
    answer: impl FnOnce(&Workspace, &mut Analysis, Span, Description) -> Option<T>,
) -> Reply<Option<T>> {
    let offset = places::offset(&workspace.document(params)?.source().text, &params["position"])?;
    let answer = workspace.with_analysis(uri_in(params)?, |workspace, analysis| {
        let (span, description) = analysis.checker.describe_at(offset as u32)?;
        answer(workspace, analysis, span, description)
    });
    Ok(answer.flatten())
}

/// How the accesses written with this name are compiled. `x += 1` has two.
fn accesses(analysis: &mut Analysis, name: Span) -> Vec<String> {
    if !analysis.checker.is_access(name) {
        return Vec::new();
    }
    if analysis.diagnostics.iter().any(Diagnostic::is_error) {
        return vec!["How this is compiled shows once the program has no errors.".into()];
    }
    let is_here = |span: &Span| (span.file, span.start) == (name.file, name.start);
    let sites = analysis.sites.get_or_insert_with(|| {
        let entry = analysis.checker.entry();
        jmf_optimize::optimize(&mut analysis.checker, entry, jmf_optimize::Options { specialize: true }).sites
    });
    let mut lines: Vec<_> = sites.iter().filter(|site| is_here(&site.span)).map(verdict).collect();
    lines.sort();
    if lines.is_empty() {
        lines.push("Not compiled: this file's statements never reach it.".into());
    }
    lines
}

fn verdict(Site { kind, class, resolution, reason, .. }: &Site) -> String {
    let reason = if reason.is_empty() { String::new() } else { format!(": {reason}") };
    format!("This {kind} on `{class}` is **{}**{reason}", resolution.name())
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
