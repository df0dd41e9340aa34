//! SARIF 2.1.0, which code-scanning services read.

use std::collections::BTreeSet;
use std::path::{MAIN_SEPARATOR, Path};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::{Finding, Place};
use crate::{Diagnostic, Edit, Fix, Span};

const ESCAPED_IN_URIS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub fn log(findings: &[(Finding, Option<&Fix>)]) -> Value {
    let ids: BTreeSet<&str> = findings.iter().map(|(finding, _)| finding.diagnostic.id.name()).collect();
    let rules: Value = ids.into_iter().map(|id| json!({ "id": id })).collect();
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "jmf", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "columnKind": "unicodeCodePoints",
            "results": findings.iter().copied().map(result).collect::<Value>(),
        }],
    })
}

fn result((finding, fix): (Finding, Option<&Fix>)) -> Value {
    let Diagnostic { severity, id, span, message, labels, notes } = finding.diagnostic;
    let related = labels.iter().enumerate().map(|(index, label)| {
        json!({ "id": index, "physicalLocation": location(finding, label.span), "message": plain(&label.text) })
    });
    let mut result = json!({
        "ruleId": id.name(),
        "level": severity.name(),
        "message": plain(&notes.iter().fold(message.clone(), |text, note| text + "\n" + note)),
        "locations": [{ "physicalLocation": location(finding, *span) }],
        "relatedLocations": related.collect::<Value>(),
    });
    if let Some(Fix { title, edits }) = fix {
        let replacement = |Edit { span, text }: &Edit| json!({ "deletedRegion": location(finding, *span)["region"], "insertedContent": { "text": text } });
        let change = json!({
            "artifactLocation": location(finding, *span)["artifactLocation"],
            "replacements": edits.iter().map(replacement).collect::<Value>(),
        });
        result["fixes"] = json!([{ "description": plain(title), "artifactChanges": [change] }]);
    }
    result
}

/// In a SARIF message, `[text](target)` would be a link and `{0}` a placeholder.
fn plain(text: &str) -> Value {
    let text = text.replace('{', "{{").replace('}', "}}");
    if text.contains("](") {
        json!({ "text": text.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]") })
    } else {
        json!({ "text": text })
    }
}

fn location(finding: Finding, span: Span) -> Value {
    let Place { file, start, end } = finding.place(span);
    let scheme = if Path::new(file).is_absolute() { "file://" } else { "" };
    let uri = format!("{scheme}{}", utf8_percent_encode(&file.replace(MAIN_SEPARATOR, "/"), ESCAPED_IN_URIS));
    json!({
        "artifactLocation": { "uri": uri },
        "region": {
            "startLine": start.line,
            "startColumn": start.column,
            "endLine": end.line,
            "endColumn": end.column,
        },
    })
}
