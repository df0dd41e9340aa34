//! Input as text.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

#[derive(Clone, Copy)]
pub enum Encoding {
    Utf8,
    Utf16Little,
    Utf16Big,
}

impl Encoding {
    /// `None` while more bytes could still make a mark of UTF-16.
    pub fn of_start(bytes: &[u8]) -> Option<Encoding> {
        match bytes {
            [] | [0xFF | 0xFE] => None,
            [0xFF, 0xFE, ..] => Some(Encoding::Utf16Little),
            [0xFE, 0xFF, ..] => Some(Encoding::Utf16Big),
            _ => Some(Encoding::Utf8),
        }
    }

    pub fn mark(self) -> &'static [u8] {
        match self {
            Encoding::Utf8 => b"\xEF\xBB\xBF",
            Encoding::Utf16Little => b"\xFF\xFE",
            Encoding::Utf16Big => b"\xFE\xFF",
        }
    }

    /// The whole units, if this is UTF-16.
    pub fn units(self, bytes: &[u8]) -> Option<impl Iterator<Item = u16>> {
        let unit = match self {
            Encoding::Utf8 => return None,
            Encoding::Utf16Little => u16::from_le_bytes,
            Encoding::Utf16Big => u16::from_be_bytes,
        };
        Some(bytes.as_chunks().0.iter().copied().map(unit))
    }

    /// Puts U+FFFD for whatever is no character.
    pub fn decode_lossily(self, bytes: &[u8]) -> String {
        let Some(units) = self.units(bytes) else { return String::from_utf8_lossy(bytes).into_owned() };
        let half_a_unit = (bytes.len() % 2 == 1).then_some(None);
        let characters = char::decode_utf16(units).map(Result::ok).chain(half_a_unit);
        characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    }
}

/// The contents of a file: UTF-8, or UTF-16 with a byte-order mark.
pub fn decode(mut bytes: Vec<u8>) -> Result<String, String> {
    let encoding = Encoding::of_start(&bytes).unwrap_or(Encoding::Utf8);
    if bytes.starts_with(encoding.mark()) {
        bytes.drain(..encoding.mark().len());
    }
    if let Some(units) = encoding.units(&bytes) {
        let text = char::decode_utf16(units).collect::<Result<_, _>>().ok().filter(|_| bytes.len().is_multiple_of(2));
        return text.ok_or_else(|| "the file starts as UTF-16 but is not valid UTF-16".into());
    }
    String::from_utf8(bytes).map_err(|error| {
        let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = valid.iter().filter(|&&byte| byte == b'\n').count() + 1;
        format!("line {line} is not UTF-8; the file may be in a legacy encoding")
    })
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
