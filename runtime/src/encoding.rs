//! Input as text.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// A line of standard input, without its line end or the byte-order mark of a file that was piped in.
pub fn decode_line(line: &[u8]) -> String {
    let line = line.strip_prefix(UTF8_MARK).unwrap_or(line);
    let line = line.strip_suffix(b"\n").map_or(line, |line| line.strip_suffix(b"\r").unwrap_or(line));
    String::from_utf8_lossy(line).into_owned()
}

/// The contents of a file: UTF-8, or UTF-16 with a byte-order mark.
pub fn decode(mut bytes: Vec<u8>) -> Result<String, String> {
    match &bytes[..] {
        [0xFF, 0xFE, rest @ ..] => return decode_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => return decode_utf16(rest, u16::from_be_bytes),
        marked if marked.starts_with(UTF8_MARK) => drop(bytes.drain(..UTF8_MARK.len())),
        _ => {}
    }
    String::from_utf8(bytes).map_err(|error| {
        let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = valid.iter().filter(|&&byte| byte == b'\n').count() + 1;
        format!("line {line} is not UTF-8; the file may be in a legacy encoding")
    })
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, rest) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    text.ok().filter(|_| rest.is_empty()).ok_or_else(|| "the file starts as UTF-16 but is not valid UTF-16".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn byte_order_marks_choose_the_encoding() {
        for bytes in [&b"\xEF\xBB\xBF\xC3\xA9"[..], b"\xFF\xFE\xE9\x00", b"\xFE\xFF\x00\xE9"] {
            assert_eq!(decode(bytes.to_vec()).as_deref(), Ok("é"));
        }
        assert!(decode(b"a\n\xE9".to_vec()).is_err_and(|cause| cause.starts_with("line 2 is not UTF-8")));
    }
}
