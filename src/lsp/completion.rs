//! Completion. The text is mended around the cursor until it parses there, and the checker says what fits.

use jmf_typeck::{CURSOR_NAME, Description, NameKind};
use lsp_types::{CompletionItem, CompletionItemKind, Documentation};
use serde_json::Value;

use super::Reply;
use super::brackets::{ENDINGS, closers, is_in_name};
use super::jobs::Job;

pub fn complete(job: &Job, params: &Value) -> Reply<Vec<CompletionItem>> {
    let document = job.workspace.document(params)?;
    let (before, after) = document.text().split_at(document.offset(&params["position"])? as usize);
    let (before, after) = (before.trim_end_matches(is_in_name), after.trim_start_matches(is_in_name));
    let Some(mut closers) = closers(before) else { return Ok(Vec::new()) };
    let line_after = after.split('\n').next().unwrap_or_default();
    let is_in_hole = closers.contains('}');
    if line_after.contains([')', ']', '`']) || is_in_hole && line_after.contains('}') {
        closers = if is_in_hole && !line_after.contains('}') { "}".into() } else { String::new() };
    }
    let call = if before.ends_with("super.") && !after.starts_with(['(', '[']) { "()" } else { "" };
    let candidates = ENDINGS.iter().find_map(|ending| {
        job.load_as(document, [before, CURSOR_NAME, call, &closers, ending, after].concat())
            .completions(before.len() as u32)
    });
    Ok(candidates.unwrap_or_default().iter().enumerate().map(item).collect())
}

/// The checker lists the nearest names first.
fn item((rank, description): (usize, &Description)) -> CompletionItem {
    let origin = description.provider.map(|metaclass| format!("Provided by the metaclass {metaclass}."));
    CompletionItem {
        label: description.name.to_string(),
        kind: Some(item_kind(description.kind)),
        detail: Some(description.signature.clone()),
        sort_text: Some(format!("{rank:06}")),
        documentation: origin.map(Documentation::String),
        ..CompletionItem::default()
    }
}

fn item_kind(kind: NameKind) -> CompletionItemKind {
    match kind {
        NameKind::Operation => CompletionItemKind::METHOD,
        NameKind::Function => CompletionItemKind::FUNCTION,
        NameKind::Constructor => CompletionItemKind::CONSTRUCTOR,
        NameKind::Slot => CompletionItemKind::FIELD,
        NameKind::Variable => CompletionItemKind::VARIABLE,
        NameKind::Class => CompletionItemKind::CLASS,
        NameKind::Package => CompletionItemKind::MODULE,
        NameKind::Constant => CompletionItemKind::CONSTANT,
    }
}
