//! Between the compiler's paths and byte offsets, and the protocol's URIs and UTF-16 positions.

use std::path::{Path, PathBuf};

use jmf_diagnostics::{Source, Span};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};

use super::{Reply, invalid};

const ESCAPED_IN_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// A document that is no file, such as `untitled:1`, goes by its URI.
pub fn path_of(uri: &str) -> PathBuf {
    match uri.strip_prefix("file://") {
        Some(rest) => percent_decode_str(rest.trim_start_matches("localhost")).decode_utf8_lossy().as_ref().into(),
        None => uri.into(),
    }
}

pub fn uri_of(path: &Path) -> String {
    format!("file://{}", utf8_percent_encode(&path.to_string_lossy(), ESCAPED_IN_PATH))
}

pub fn range(source: &Source, span: Span) -> Value {
    json!({ "start": position(source, span.start), "end": position(source, span.end) })
}

fn position(source: &Source, offset: u32) -> Value {
    let place = source.position(offset);
    let start = source.line_range(place.line).map_or(0, |line| line.start);
    let before = source.text.get(start..offset as usize).unwrap_or_default();
    let is_ascii = before.len() == place.column as usize - 1;
    json!({ "line": place.line - 1, "character": if is_ascii { before.len() } else { before.encode_utf16().count() } })
}

/// A position past the end of its line, or of the text, means that end.
pub fn offset(text: &str, position: &Value) -> Reply<usize> {
    let number = |key| position[key].as_u64().ok_or_else(|| invalid(format!("a position needs a {key}")));
    let (line, mut units_left) = (number("line")?, number("character")?);
    let start: usize = text.split_inclusive('\n').take(line as usize).map(str::len).sum();
    for (at, character) in text[start..].char_indices() {
        match units_left.checked_sub(character.len_utf16() as u64).filter(|_| character != '\n') {
            Some(fewer) => units_left = fewer,
            None => return Ok(start + at),
        }
    }
    Ok(text.len())
}
