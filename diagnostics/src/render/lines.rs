//! The formats that give each diagnostic one line.

use serde_json::{Value, json};

use super::{Finding, Place, printable};
use crate::{Diagnostic, Edit, Fix};

pub fn short(finding: Finding) -> String {
    let Diagnostic { severity, id, span, message, .. } = finding.diagnostic;
    let Place { file, start, .. } = finding.place(*span);
    printable(&format!("{file}:{}:{}: {}[{}]: {message}", start.line, start.column, severity.name(), id.name()))
}

pub fn json(finding: Finding, fix: Option<&Fix>) -> Value {
    let Diagnostic { severity, id, span, message, .. } = finding.diagnostic;
    let Place { file, start, end } = finding.place(*span);
    let mut object = json!({
        "file": file,
        "line": start.line,
        "column": start.column,
        "endLine": end.line,
        "endColumn": end.column,
        "severity": severity.name(),
        "id": id.name(),
        "message": message,
        "notes": finding.remarks().collect::<Vec<_>>(),
    });
    if let Some(Fix { title, edits }) = fix {
        let edits: Value = edits.iter().map(|edit| json_edit(finding, edit)).collect();
        object["fix"] = json!({ "title": title, "edits": edits });
    }
    object
}

fn json_edit(finding: Finding, Edit { span, text }: &Edit) -> Value {
    let Place { start, end, .. } = finding.place(*span);
    json!({ "line": start.line, "column": start.column, "endLine": end.line, "endColumn": end.column, "text": text })
}

/// A workflow command, which GitHub Actions shows as an annotation.
pub fn github(finding: Finding) -> String {
    let Diagnostic { severity, id, span, message, .. } = finding.diagnostic;
    let Place { file, start, end } = finding.place(*span);
    let mut place = format!("file={},line={},endLine={}", escape_property(file), start.line, end.line);
    // GitHub takes columns only within one line.
    if start.line == end.line {
        place += &format!(",col={},endColumn={}", start.column, end.column);
    }
    let text = finding.remarks().fold(message.clone(), |text, remark| text + "\n" + &remark);
    format!("::{} {place},title={}::{}", severity.name(), id.name(), escape_data(&text))
}

fn escape_data(text: &str) -> String {
    printable(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A"))
}

fn escape_property(text: &str) -> String {
    escape_data(text).replace(':', "%3A").replace(',', "%2C")
}
