//! Between the compiler's paths and byte offsets, and the protocol's URIs and UTF-16 positions.

use std::path::{Path, PathBuf};

use jmf_diagnostics::{Source, Span};
use lsp_types::{Position, Range};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::Value;

use super::{Reply, invalid};

const ESCAPED_IN_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// A document that is no file, such as `untitled:1`, goes by its URI.
pub fn path_of(uri: &str) -> PathBuf {
    let Some(rest) = uri.strip_prefix("file://") else { return uri.into() };
    let path = percent_decode_str(rest.trim_start_matches("localhost")).decode_utf8_lossy();
    if cfg!(windows) { to_windows(&path).into() } else { path.as_ref().into() }
}

pub fn uri_of(path: &Path) -> String {
    let path = path.to_string_lossy();
    let path = if cfg!(windows) { from_windows(&path).into() } else { path };
    format!("file://{}", utf8_percent_encode(&path, ESCAPED_IN_PATH))
}

/// What follows `file://` is `/c:/folder` for a drive, and `server/share` for a network folder.
fn to_windows(path: &str) -> String {
    path.strip_prefix('/').map_or_else(|| format!("//{path}"), str::to_owned).replace('/', r"\")
}

/// Takes the long forms too, which `canonicalize` gives.
fn from_windows(path: &str) -> String {
    let path = path.replace('\\', "/").replacen("//?/UNC/", "//", 1).replacen("//?/", "", 1);
    path.strip_prefix("//").map_or_else(|| format!("/{path}"), str::to_owned)
}

pub fn range(source: &Source, span: Span) -> Range {
    Range::new(position(source, span.start), position(source, span.end))
}

pub fn position(source: &Source, offset: u32) -> Position {
    let place = source.position(offset);
    let start = source.line_range(place.line).map_or(0, |line| line.start);
    let before = source.text.get(start..offset as usize).unwrap_or_default();
    let is_ascii = before.len() == place.column as usize - 1;
    Position::new(place.line - 1, if is_ascii { before.len() } else { before.encode_utf16().count() } as u32)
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

#[cfg(test)]
mod tests {
    use super::{from_windows, to_windows};

    #[test]
    fn windows_paths_have_a_drive_or_a_server() {
        for (in_uri, short, long) in [
            ("/c:/my work/a.jmf", r"c:\my work\a.jmf", r"\\?\c:\my work\a.jmf"),
            ("server/share/a.jmf", r"\\server\share\a.jmf", r"\\?\UNC\server\share\a.jmf"),
        ] {
            assert_eq!(to_windows(in_uri), short);
            assert_eq!([short, long].map(from_windows), [in_uri; 2]);
        }
    }
}
