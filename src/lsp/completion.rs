//! Completion. The text is mended around the cursor until it parses there, and the checker says what fits.

use jmf_typeck::{CURSOR_NAME, Description, NameKind};
use lsp_types::{CompletionItem, CompletionItemKind, Documentation};
use serde_json::Value;

use super::documents::{Workspace, text_of};
use super::{Reply, places};

/// What a half-written statement may lack after the name and its brackets.
const ENDINGS: [&str; 7] = ["", ";", " {};", " {} else null;", " { _ -> null };", " = null;", ");"];

pub fn complete(workspace: &Workspace, params: &Value) -> Reply<Vec<CompletionItem>> {
    let document = workspace.document(params)?;
    let text = &document.source().text;
    let (before, after) = text.split_at(places::offset(text, &params["position"])?);
    let is_in_name = |character: char| character.is_alphanumeric() || character == '_';
    let (before, after) = (before.trim_end_matches(is_in_name), after.trim_start_matches(is_in_name));
    let (line_before, line_after) = (before.rsplit('\n').next(), after.split('\n').next());
    let Some(mut closers) = open_brackets(line_before.unwrap_or_default()) else { return Ok(Vec::new()) };
    if line_after.is_some_and(|rest| rest.contains([')', ']'])) {
        closers.clear();
    }
    let call = if before.ends_with("super.") && !after.starts_with(['(', '[']) { "()" } else { "" };
    let candidates = ENDINGS.iter().find_map(|ending| {
        let mended = text_of(&[before, CURSOR_NAME, call, &closers, ending, after].concat());
        jmf_typeck::complete(document.path.clone(), mended, before.len() as u32, &workspace.loader(), workspace.options)
    });
    Ok(candidates.unwrap_or_default().iter().enumerate().map(item).collect())
}

/// What would close the round and square brackets that a line leaves open; `None` if it ends in a comment or a string.
fn open_brackets(line: &str) -> Option<String> {
    let (mut characters, mut quote, mut closers) = (line.chars().peekable(), None, Vec::new());
    while let Some(character) = characters.next() {
        match (quote, character) {
            (None, '/') if characters.peek() == Some(&'/') => return None,
            (None, '\'' | '"') => quote = Some(character),
            (None, '(') => closers.push(')'),
            (None, '[') => closers.push(']'),
            (None, '{') => closers.push('}'),
            (None, ')' | ']' | '}') => _ = closers.pop(),
            (Some(_), '\\') => _ = characters.next(),
            (Some(open), _) if open == character => quote = None,
            _ => {}
        }
    }
    quote.is_none().then(|| closers.into_iter().rev().take_while(|&closer| closer != '}').collect())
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
