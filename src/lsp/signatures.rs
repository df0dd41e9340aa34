//! Signature help. As for completion, the checker says what the called name could be, so the arguments need not parse.

use std::ops::Range;

use jmf_diagnostics::FileId;
use jmf_typeck::{CURSOR_NAME, Description, NameKind};
use lsp_types::{Documentation, ParameterInformation, ParameterLabel, SignatureHelp, SignatureInformation};
use serde_json::Value;

use super::Reply;
use super::brackets::{ENDINGS, closers, is_in_name, open_at_end};
use super::jobs::Job;
use super::navigation::{markdown, origin};

pub fn help(job: &Job, params: &Value) -> Reply<Option<SignatureHelp>> {
    let document = job.workspace.document(params)?;
    let (text, cursor) = (document.text(), document.offset(&params["position"])? as usize);
    let Some((name, argument)) = call_at_end(&text[..cursor]) else { return Ok(None) };
    let (before, closers) = (&text[..name.start], closers(&text[..name.start]).unwrap_or_default());
    let next_lines = &text[text[cursor..].find('\n').map_or(text.len(), |end| cursor + end)..];
    let cut_short = ENDINGS.iter().map(|ending| [before, CURSOR_NAME, "()", &closers, ending, next_lines].concat());
    let found = [[before, CURSOR_NAME, &text[name.end..]].concat()].into_iter().chain(cut_short).find_map(|mended| {
        let mut checker = job.load_as(document, mended);
        checker.signatures(name.start as u32, &text[name.clone()]).map(|callees| (checker, callees))
    });
    let Some((checker, mut callees)) = found else { return Ok(None) };
    callees.retain(|it| {
        !matches!(it.kind, NameKind::Slot | NameKind::Variable | NameKind::Constant) || it.signature.contains("->")
    });
    callees.sort_by_key(|it| parameters(&it.signature).len());
    let signature = |callee: &Description| {
        let label = &callee.signature;
        let parameter = |range: Range<usize>| {
            let offsets = [range.start, range.end].map(|offset| label[..offset].encode_utf16().count() as u32);
            let label = match job.workspace.editor.takes_label_offsets {
                true => ParameterLabel::LabelOffsets(offsets),
                false => ParameterLabel::Simple(label[range].into()),
            };
            ParameterInformation { label, documentation: None }
        };
        SignatureInformation {
            label: label.clone(),
            documentation: origin(checker.sources(), callee).map(|text| Documentation::MarkupContent(markdown(text))),
            parameters: Some(parameters(label).into_iter().map(parameter).collect()),
            active_parameter: None,
        }
    };
    let Some(last) = callees.len().checked_sub(1) else { return Ok(None) };
    let given = arguments_in(&text[name.end..]).unwrap_or(0).max(argument + usize::from(argument > 0));
    let fitting = callees.iter().position(|it| parameters(&it.signature).len() >= given.max(1)).unwrap_or(last);
    Ok(Some(SignatureHelp {
        signatures: callees.iter().map(signature).collect(),
        active_signature: Some(fitting as u32),
        active_parameter: Some(argument as u32),
    }))
}

/// The name in front of the innermost call that is open, and which argument the text ends in.
fn call_at_end(text: &str) -> Option<(Range<usize>, usize)> {
    let open = open_at_end(text);
    open.iter().rev().take_while(|it| !it.is_block(text)).filter(|it| it.closer == ")").find_map(|call| {
        let mut head = &text[..call.start];
        if let Some(inside) = head.strip_suffix(']') {
            head = &head[..open_at_end(inside).last()?.start];
        }
        let name = head.trim_end_matches(is_in_name).len()..head.len();
        let is_name = jmf_grammar::names_in(FileId::default(), &text[name.clone()]).len() == 1;
        (is_name || &text[name.clone()] == "super").then_some((name, call.commas))
    })
}

/// For a call that is closed on its line.
fn arguments_in(call: &str) -> Option<usize> {
    const LONGEST_CALL: usize = 1_000;
    let line = &call[..call.floor_char_boundary(LONGEST_CALL)].lines().next()?;
    line.match_indices(')').find_map(|(end, _)| match &open_at_end(&line[..end])[..] {
        [only] if only.closer == ")" => Some(only.commas + 1),
        _ => None,
    })
}

/// In a signature such as `f[T](a:T, b:(Int,Int)):T`, or in the type of a variable such as `f:(Int)->Int`.
fn parameters(signature: &str) -> Vec<Range<usize>> {
    let (mut found, mut depth, mut start) = (Vec::new(), 0, None);
    for (at, character) in signature.char_indices() {
        match (character, depth, start) {
            ('(', 0, _) => start = Some(at + 1),
            (',' | ')', 1, Some(from)) => {
                let from = at - signature[from..at].trim_start().len();
                found.extend((from < at).then_some(from..at));
                start = Some(at + 1);
                if character == ')' {
                    break;
                }
            }
            _ => {}
        }
        depth += i32::from(matches!(character, '(' | '[')) - i32::from(matches!(character, ')' | ']'));
    }
    found
}
