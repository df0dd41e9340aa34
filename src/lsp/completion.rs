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
    let Some(mut closers) = open_brackets(before) else { return Ok(Vec::new()) };
    let line_after = after.split('\n').next().unwrap_or_default();
    let is_in_hole = closers.contains('}');
    if line_after.contains([')', ']', '`']) || is_in_hole && line_after.contains('}') {
        closers = if is_in_hole && !line_after.contains('}') { "}".into() } else { String::new() };
    }
    let call = if before.ends_with("super.") && !after.starts_with(['(', '[']) { "()" } else { "" };
    let candidates = ENDINGS.iter().find_map(|ending| {
        let mended = text_of(&[before, CURSOR_NAME, call, &closers, ending, after].concat());
        jmf_typeck::complete(document.path.clone(), mended, before.len() as u32, &workspace.loader(), workspace.options)
    });
    Ok(candidates.unwrap_or_default().iter().enumerate().map(item).collect())
}

/// The closers of what is open at the end of the text, innermost first, as far as they were opened on its last line.
/// `None` if the text ends in a comment or a string.
fn open_brackets(text: &str) -> Option<String> {
    let last_line = text.rfind('\n').map_or(0, |end| end + 1);
    let (mut characters, mut open) = (text.char_indices().peekable(), Vec::<(usize, &str)>::new());
    while let Some((at, character)) = characters.next() {
        let (innermost, rest) = (open.last().map_or("", |&(_, closer)| closer), &text[at..]);
        let is_text = matches!(innermost, "'" | "\"" | "`");
        let is_comment = matches!(innermost, "\n" | "*/");
        match character {
            _ if !innermost.is_empty() && rest.starts_with(innermost) => {
                open.pop();
                characters.next_if(|_| innermost == "*/");
            }
            '\n' if is_text && innermost != "`" => _ = open.pop(),
            '\\' if is_text => _ = characters.next(),
            '$' if innermost == "`" && characters.next_if(|&(_, next)| next == '{').is_some() => open.push((at, "}")),
            _ if is_text || is_comment => {}
            '/' if rest.starts_with("//") => open.push((at, "\n")),
            '/' if characters.next_if(|&(_, next)| next == '*').is_some() => open.push((at, "*/")),
            '\'' | '"' | '`' => open.push((at, &rest[..1])),
            '(' => open.push((at, ")")),
            '[' => open.push((at, "]")),
            '{' => open.push((at, "}")),
            _ => {}
        }
    }
    if open.last().is_some_and(|&(_, closer)| !matches!(closer, ")" | "]" | "}")) {
        return None;
    }
    let is_block = |&(at, closer): &(usize, &str)| closer == "}" && !text[at..].starts_with('$');
    Some(open.iter().rev().take_while(|it| it.0 >= last_line && !is_block(it)).map(|&(_, closer)| closer).collect())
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
