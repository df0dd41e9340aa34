//! Turns a file's bytes into text whose lines end in `\n`, and back.

use crate::{Edit, Id};

pub const MAX_SOURCE_BYTES: usize = 16 << 20;

pub struct Decoded {
    pub text: String,
    pub encoding: Encoding,
    /// An id, an offset in `text` and a message. Such a text serves to show the place, and is not worth parsing.
    pub problem: Option<(Id, u32, String)>,
}

/// How a file was saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    scheme: Scheme,
    line_end: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Scheme {
    Utf8,
    MarkedUtf8,
    Utf16Little,
    Utf16Big,
}

impl Encoding {
    const PLAIN: Self = Self { scheme: Scheme::Utf8, line_end: "\n" };

    pub fn encode(self, text: &str) -> Vec<u8> {
        let mark = if self.scheme == Scheme::Utf8 { "" } else { "\u{FEFF}" };
        self.units(mark.to_owned() + &text.replace('\n', self.line_end))
    }

    fn units(self, text: String) -> Vec<u8> {
        match self.scheme {
            Scheme::Utf8 | Scheme::MarkedUtf8 => text.into_bytes(),
            Scheme::Utf16Little => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Scheme::Utf16Big => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

/// A caller need not read more than `MAX_SOURCE_BYTES + 1` bytes.
pub fn decode(bytes: &[u8]) -> Decoded {
    if bytes.len() > MAX_SOURCE_BYTES {
        return refused(Id::FileTooLarge, "this file is larger than 16 MiB; split it, and import the parts");
    }
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            refused(Id::BadEncoding, "this file's encoding is UTF-32; save it as UTF-8")
        }
        [0xEF, 0xBB, 0xBF, rest @ ..] => decode_utf8(rest, Scheme::MarkedUtf8),
        [0xFF, 0xFE, rest @ ..] => decode_utf16(rest, Scheme::Utf16Little, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => decode_utf16(rest, Scheme::Utf16Big, u16::from_be_bytes),
        [1..=0x7F, 0, _, 0, ..] | [0, 1..=0x7F, 0, _, ..] => refused(
            Id::BadEncoding,
            "this file's encoding seems to be UTF-16 without a byte-order mark; save it as UTF-8",
        ),
        _ => decode_utf8(bytes, Scheme::Utf8),
    }
}

/// Applies edits of the decoded text, which are in order and apart, to the file's own bytes. All other bytes stay, even
/// where the lines end in several ways. `None` if the file does not decode, or the edits do not fit it.
pub fn edit_encoded(bytes: &[u8], edits: &[Edit]) -> Option<Vec<u8>> {
    let Decoded { text, encoding, problem: None } = decode(bytes) else { return None };
    let crlf = encoding.units("\r\n".into());
    let is_utf16 = matches!(encoding.scheme, Scheme::Utf16Little | Scheme::Utf16Big);
    let advance = |at: usize, character: char| match character {
        '\n' if bytes[at..].starts_with(&crlf) => at + crlf.len(),
        _ if is_utf16 => at + 2 * character.len_utf16(),
        _ => at + character.len_utf8(),
    };
    // The offsets of one place, in the text and in the bytes.
    let (mut offset, mut at) = (0, encoding.encode("").len());
    let mut edited = bytes[..at].to_vec();
    for Edit { span, text: new } in edits {
        let start = text.get(offset..span.start as usize)?.chars().fold(at, advance);
        edited.extend(&bytes[at..start]);
        edited.extend(encoding.units(new.replace('\n', encoding.line_end)));
        offset = span.end as usize;
        at = text.get(span.start as usize..offset)?.chars().fold(start, advance);
    }
    edited.extend(&bytes[at..]);
    Some(edited)
}

fn refused(id: Id, message: &str) -> Decoded {
    Decoded { text: String::new(), encoding: Encoding::PLAIN, problem: Some((id, 0, message.to_owned())) }
}

fn decode_utf8(bytes: &[u8], scheme: Scheme) -> Decoded {
    let fault = str::from_utf8(bytes).err().map(|error| {
        let (at, advice) = (error.valid_up_to(), "the file may be in a legacy encoding, so save it as UTF-8");
        (at, format!("the byte 0x{:02X} is not valid UTF-8 here; {advice}", bytes[at]))
    });
    normalised(&String::from_utf8_lossy(bytes), scheme, fault)
}

fn decode_utf16(bytes: &[u8], scheme: Scheme, unit: fn([u8; 2]) -> u16) -> Decoded {
    let (pairs, odd_byte) = bytes.as_chunks();
    let characters = char::decode_utf16(pairs.iter().copied().map(unit)).map(Result::ok);
    let (mut text, mut first_bad) = (String::with_capacity(pairs.len()), None);
    for character in characters.chain(odd_byte.iter().map(|_| None)) {
        if character.is_none() {
            first_bad.get_or_insert(text.len());
        }
        text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    let message = "this file's encoding is marked as UTF-16, but here is half a character; save it as UTF-8";
    normalised(&text, scheme, first_bad.map(|at| (at, message.to_owned())))
}

fn normalised(raw: &str, scheme: Scheme, fault: Option<(usize, String)>) -> Decoded {
    let with_newlines = |text: &str| text.replace("\r\n", "\n").replace('\r', "\n");
    let line_end = match raw.find(['\r', '\n']).map(|at| &raw.as_bytes()[at..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    };
    let problem = fault.map(|(at, message)| (Id::BadEncoding, with_newlines(&raw[..at]).len() as u32, message));
    Decoded { text: with_newlines(raw), encoding: Encoding { scheme, line_end }, problem }
}
