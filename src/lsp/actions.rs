//! Quick fixes: those of `jmf check --fix`, which are certain, and others that a person has to judge.

use std::cell::LazyCell;

use jmf_diagnostics::{Diagnostic, Fix, Id, Span};
use jmf_typeck::{Checker, Loader};
use lsp_types::{CodeAction, CodeActionKind, WorkspaceEdit};
use serde_json::Value;

use super::diagnostics::converted;
use super::documents::Document;
use super::files::Files;
use super::jobs::Job;
use super::{Reply, outline, wire};
use crate::project::{Graph, Project, paths};

/// For the diagnostics that touch the range.
pub fn quick_fixes(job: &Job, params: &Value) -> Reply<Vec<CodeAction>> {
    let document = job.workspace.document(params)?;
    let kinds = params["context"]["only"].as_array();
    let is_wanted = kinds.is_none_or(|kinds| kinds.iter().any(|kind| kind == CodeActionKind::QUICKFIX.as_str()));
    let Some(mut checker) = job.load(document).filter(|_| is_wanted) else { return Ok(Vec::new()) };
    let range = document.span(checker.root_file(), &params["range"])?;
    // Whether an import is used takes all of its file to know.
    let whole = Span { start: 0, end: document.text().len() as u32, ..range };
    checker.check_around(&[if checker.touches_import(range) { whole } else { range }]);

    let (diagnostics, fixes, files) =
        (checker.take_diagnostics(), checker.take_fixes(), LazyCell::new(|| Files::read(job)));
    let is_touched =
        |it: &&Diagnostic| it.span.file == range.file && it.span.start <= range.end && range.start <= it.span.end;
    let mut actions = Vec::new();
    for diagnostic in diagnostics.iter().filter(is_touched) {
        let is_unknown = matches!(diagnostic.id, Id::UnknownName | Id::UnknownType);
        let imports = if is_unknown { imports(job, &checker, &files, document, diagnostic.span) } else { Vec::new() };
        let certain = fixes.of(diagnostic).map(|fix| (fix.clone(), true));
        let likely = imports.into_iter().chain(checker.proposals(diagnostic)).map(|fix| (fix, false));
        actions.extend(certain.into_iter().chain(likely).map(|(fix, is_certain)| {
            let edits = fix.edits.iter().map(|edit| document.edit(edit.span, &edit.text)).collect();
            CodeAction {
                title: fix.title,
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![converted(diagnostic, checker.sources(), &job.workspace)]),
                edit: Some(WorkspaceEdit::new([(wire::uri(&document.uri), edits)].into())),
                is_preferred: Some(is_certain),
                ..CodeAction::default()
            }
        }));
    }
    Ok(actions)
}

/// One for each file that declares the name, of the workspace or at the top of a dependency.
fn imports(job: &Job, checker: &Checker, files: &Files, document: &Document, name: Span) -> Vec<Fix> {
    let (loader, own) = (job.workspace.loader(), &document.path);
    let Some(folder) = own.identity.parent().filter(|it| it.is_absolute()) else { return Vec::new() };
    let exports = |text: &str| {
        text.contains(checker.sources().text(name)) && outline::exports(text, checker.sources().text(name))
    };
    let graph = Project::containing(folder).map(|project| Graph::on_disk(&project));
    let mut found: Vec<_> = graph.iter().flat_map(|graph| graph.package(0).dependencies.keys()).cloned().collect();
    found.retain(|package| {
        loader.resolve(own, package).and_then(|it| loader.read(&it)).is_ok_and(|it| exports(&it.text))
    });
    for file in files
        .iter()
        .filter(|it| it.path.identity != own.identity && it.path.identity.is_absolute() && exports(&it.text))
    {
        let way = paths::relative(folder, &file.path.identity).with_extension("").to_string_lossy().into_owned();
        if graph.as_ref().and_then(|graph| graph.owner(&file.path.identity)).is_none_or(|owner| owner == 0) {
            found.push(if way.starts_with("std/") { format!("./{way}") } else { way });
        }
    }
    found.iter().filter_map(|path| checker.import_fix(name.file, path)).collect()
}
