//! Files as people save them.

use jmf_diagnostics::{Id, MAX_SOURCE_BYTES, decode};

const TEXT: &str = "größe := '😀';\nnext();\n";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn marks_and_line_ends_change_nothing_and_can_be_restored() {
    for line_end in ["\n", "\r\n", "\r"] {
        let plain = TEXT.replace('\n', line_end);
        let marked = format!("\u{FEFF}{plain}");
        for bytes in [utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes), marked.into(), plain.into()] {
            let decoded = decode(&bytes);
            assert_eq!((decoded.text.as_str(), decoded.problem), (TEXT, None));
            assert_eq!(decoded.encoding.encode(TEXT), bytes);
        }
    }
}

#[test]
fn the_first_bad_byte_is_the_problem() {
    let cases: [(&[u8], u32, &str); 5] = [
        (b"a\r\nb\r\n'\xE9\xE8'", 5, "0xE9"),
        (b"\xFF\xFEa\0\r\0\n\0\0\xD8b\0", 2, "half a character"),
        (b"\xFE\xFF\0a\0", 1, "half a character"),
        (b"a\0b\0", 0, "without a byte-order mark"),
        (b"\xFF\xFE\0\0a\0\0\0", 0, "UTF-32"),
    ];
    for (bytes, offset, cause) in cases {
        let (id, at, message) = decode(bytes).problem.unwrap();
        assert_eq!((id, at), (Id::BadEncoding, offset), "{message}");
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn size_is_limited() {
    assert_eq!(decode(&vec![b' '; MAX_SOURCE_BYTES]).problem, None);
    assert!(matches!(decode(&vec![b' '; MAX_SOURCE_BYTES + 1]).problem, Some((Id::FileTooLarge, 0, _))));
}
