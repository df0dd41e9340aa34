//! The fixes of `jmf check --fix`, offered one at a time.

use jmf_diagnostics::{Diagnostic, Edit};
use lsp_types::{CodeAction, CodeActionKind, TextEdit, WorkspaceEdit};
use serde_json::Value;

use super::diagnostics::converted;
use super::documents::{Workspace, uri_in};
use super::{Reply, places, wire};

/// For the diagnostics that touch the range.
pub fn quick_fixes(workspace: &mut Workspace, params: &Value) -> Reply<Vec<CodeAction>> {
    let (uri, text) = (uri_in(params)?, &workspace.document(params)?.source().text);
    let start = places::offset(text, &params["range"]["start"])? as u32;
    let end = places::offset(text, &params["range"]["end"])? as u32;
    let actions = workspace.with_analysis(uri, |workspace, analysis| {
        let (sources, file) = (analysis.checker.sources(), analysis.checker.root_file());
        let is_touched = |it: &&Diagnostic| it.span.file == file && it.span.start <= end && start <= it.span.end;
        let action = |diagnostic| {
            let fix = analysis.fixes.of(diagnostic)?;
            let edit = |Edit { span, text }: &Edit| TextEdit::new(places::range(&sources[file], *span), text.clone());
            Some(CodeAction {
                title: fix.title.clone(),
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![converted(diagnostic, sources, workspace)]),
                edit: Some(WorkspaceEdit::new([(wire::uri(uri), fix.edits.iter().map(edit).collect())].into())),
                is_preferred: Some(true),
                ..CodeAction::default()
            })
        };
        analysis.diagnostics.iter().filter(is_touched).filter_map(action).collect()
    });
    Ok(actions.unwrap_or_default())
}
