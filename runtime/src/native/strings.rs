//! The string primitives. A string is wide only if it must be, so equal strings have equal bytes.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::cell::Cell;

use super::object::Object;
use super::tables::size_with_elements;
use super::{Runtime, os, runtime};
use crate::abi::{self, ELEMENTS_OFFSET, STRING_CLASS, flag};
use crate::{decimal, short, text, utf8};

/// The characters of a string, which must not be held across an allocation.
#[derive(Clone, Copy)]
enum Codes<'a> {
    Narrow(&'a [u8]),
    Wide(&'a [u32]),
}

impl<'a> Codes<'a> {
    fn of(string: Object) -> Self {
        // SAFETY: the flag gives the width, and a string does not change once it is filled.
        unsafe {
            if string.has(flag::WIDE) { Codes::Wide(&*string.elements()) } else { Codes::Narrow(&*string.elements()) }
        }
    }

    fn part(self, from: usize, to: usize) -> Self {
        match self {
            Codes::Narrow(codes) => Codes::Narrow(&codes[from..to]),
            Codes::Wide(codes) => Codes::Wide(&codes[from..to]),
        }
    }

    fn iter(self) -> impl Iterator<Item = u32> + 'a {
        let (narrow, wide) = match self {
            Codes::Narrow(codes) => (codes, &[][..]),
            Codes::Wide(codes) => (&[][..], codes),
        };
        narrow.iter().map(|&code| code.into()).chain(wide.iter().copied())
    }

    fn needs_width(self) -> bool {
        matches!(self, Codes::Wide(codes) if codes.iter().any(|&code| code > 0xFF))
    }

    /// Into a new string, from this index on.
    #[inline(always)]
    fn copy_to(self, string: Object, index: usize) {
        match self {
            Codes::Narrow(codes) if !string.has(flag::WIDE) => {
                // SAFETY: the string holds bytes, and is too new for anything else to see it.
                let target: &mut [u8] = unsafe { &mut *string.elements() };
                short::copy(codes, &mut target[index..]);
            }
            _ => fill(string, index, self.iter()),
        }
    }
}

fn fill(string: Object, index: usize, codes: impl Iterator<Item = u32>) {
    if string.has(flag::WIDE) {
        // SAFETY: the flag gives the width, and the string is too new for anything else to see it.
        let target: &mut [u32] = unsafe { &mut *string.elements() };
        codes.enumerate().for_each(|(at, code)| target[index + at] = code);
    } else {
        // SAFETY: as above.
        let target: &mut [u8] = unsafe { &mut *string.elements() };
        codes.enumerate().for_each(|(at, code)| target[index + at] = code as u8);
    }
}

/// The strings of one Latin-1 character, which lie outside the heap, so that `at` allocates nothing.
#[derive(Default)]
pub struct Characters(Vec<[Cell<u64>; 3]>);

impl Characters {
    fn string(&mut self, code: u8) -> Object {
        if self.0.is_empty() {
            self.0.extend((0..=0xFF).map(|code| [abi::header(STRING_CLASS, 0, 0), 1, code].map(Cell::new)));
        }
        // SAFETY: the entry is laid out as a string, and the table never grows again.
        unsafe { Object::at(self.0[usize::from(code)].as_ptr() as usize) }
    }

    pub fn addresses(&self) -> core::ops::Range<usize> {
        self.0.as_ptr_range().start.addr()..self.0.as_ptr_range().end.addr()
    }
}

impl Runtime {
    #[inline(always)]
    fn blank_string(&mut self, length: usize, is_wide: bool, kept: &[Cell<Object>]) -> Object {
        let (flags, width) = if is_wide { (flag::WIDE, 4) } else { (0, 1) };
        let size = size_with_elements(ELEMENTS_OFFSET as u32, length, width);
        let string = self.allocate(abi::header(STRING_CLASS, 0, flags), size, kept);
        string.set_length(length);
        string
    }

    /// The text must not be borrowed from the heap.
    pub(super) fn string(&mut self, text: &str) -> Object {
        if text.is_ascii() {
            return self.narrow_string(text.as_bytes());
        }
        let codes = || text.chars().map(u32::from);
        let string = self.blank_string(codes().count(), codes().any(|code| code > 0xFF), &[]);
        fill(string, 0, codes());
        string
    }

    /// `bytes` gives the same each time, from wherever the `kept` objects are by then.
    #[inline(always)]
    pub(super) fn string_from_utf8<'a>(
        &mut self,
        bytes: impl Fn() -> &'a [u8],
        kept: &[Cell<Object>],
    ) -> Option<Object> {
        if bytes().is_ascii() {
            let string = self.blank_string(bytes().len(), false, kept);
            Codes::Narrow(bytes()).copy_to(string, 0);
            return Some(string);
        }
        let text = str::from_utf8(bytes()).ok()?;
        let (length, is_wide) = (text.chars().count(), utf8::needs_width(text));
        let string = self.blank_string(length, is_wide, kept);
        // SAFETY: the same bytes were UTF-8 just now. The string has that width, and nothing else sees it yet.
        unsafe {
            let text = str::from_utf8_unchecked(bytes());
            if is_wide {
                utf8::decode::<u32>(text, &mut *string.elements());
            } else {
                utf8::decode::<u8>(text, &mut *string.elements());
            }
        }
        Some(string)
    }

    pub(super) fn narrow_string(&mut self, codes: &[u8]) -> Object {
        let string = self.blank_string(codes.len(), false, &[]);
        Codes::Narrow(codes).copy_to(string, 0);
        string
    }
}

/// The text must not be held across an allocation.
pub fn to_str<'a>(string: Object) -> Cow<'a, str> {
    match Codes::of(string) {
        // SAFETY: ASCII is UTF-8.
        Codes::Narrow(codes) if codes.is_ascii() => Cow::Borrowed(unsafe { str::from_utf8_unchecked(codes) }),
        codes => Cow::Owned(codes.iter().filter_map(char::from_u32).collect()),
    }
}

pub fn utf8_size(string: Object) -> usize {
    match Codes::of(string) {
        Codes::Narrow(codes) => utf8::size(codes),
        Codes::Wide(codes) => utf8::size(codes),
    }
}

/// Gives the number of bytes.
#[inline]
pub fn write_utf8(string: Object, room: &mut [u8]) -> usize {
    match Codes::of(string) {
        Codes::Narrow(codes) if codes.is_ascii() => {
            room[..codes.len()].copy_from_slice(codes);
            codes.len()
        }
        Codes::Narrow(codes) => utf8::encode(codes, room),
        Codes::Wide(codes) => utf8::encode(codes, room),
    }
}

pub fn hash(string: Object) -> u32 {
    text::hash(Codes::of(string).iter())
}

// These three neither allocate nor take a lock, so generated code calls them directly.

#[unsafe(export_name = "jmf_str_equal")]
extern "C" fn equal(a: Object, b: Object) -> bool {
    match (Codes::of(a), Codes::of(b)) {
        (Codes::Narrow(a), Codes::Narrow(b)) => short::equal(a, b),
        (Codes::Wide(a), Codes::Wide(b)) => a == b,
        _ => false,
    }
}

#[unsafe(export_name = "jmf_str_compare")]
extern "C" fn compare(a: Object, b: Object) -> i64 {
    match (Codes::of(a), Codes::of(b)) {
        (Codes::Narrow(a), Codes::Narrow(b)) => short::compare(a, b) as i64,
        (a, b) => a.iter().cmp(b.iter()) as i64,
    }
}

#[unsafe(export_name = "jmf_str_index_of")]
extern "C" fn index_of(string: Object, part: Object, from: usize) -> i64 {
    let found = match (Codes::of(string).part(from, string.length()), Codes::of(part)) {
        _ if part.length() == 0 => Some(0),
        (Codes::Narrow(rest), Codes::Narrow(&[code])) => {
            short::find(rest, code).map_or_else(|near| Some(near + os::find_bytes(&rest[near..], &[code])?), Some)
        }
        (Codes::Narrow(rest), Codes::Narrow(part)) => os::find_bytes(rest, part),
        (Codes::Narrow(_), Codes::Wide(_)) => None,
        (Codes::Wide(rest), Codes::Narrow(&[code])) => os::find_code(rest, code.into()),
        (Codes::Wide(rest), Codes::Wide(&[code])) => os::find_code(rest, code),
        (Codes::Wide(rest), wanted) => find_codes(rest, &wanted.iter().collect::<Vec<_>>()),
    };
    found.map_or(-1, |index| (from + index) as i64)
}

/// Searches their bytes, and goes on past a match that starts inside a character.
fn find_codes(text: &[u32], part: &[u32]) -> Option<usize> {
    // SAFETY: every byte of a number is a valid `u8`.
    let [text, part] = [text, part].map(|codes| unsafe { codes.align_to::<u8>().1 });
    let mut start = 0;
    loop {
        let found = start + os::find_bytes(&text[start..], part)?;
        if found.is_multiple_of(size_of::<u32>()) {
            return Some(found / size_of::<u32>());
        }
        start = found.next_multiple_of(size_of::<u32>());
    }
}

pub extern "C" fn is_letter(code: i64) -> bool {
    text::is_letter(code)
}

pub extern "C" fn to_float(string: Object) -> f64 {
    text::parse_float(&to_str(string))
}

pub extern "C" fn concat(a: Object, b: Object) -> Object {
    match (a.length(), b.length()) {
        (0, _) => b,
        (_, 0) => a,
        (first, second) => {
            let kept = [a, b].map(Cell::new);
            let joined = runtime().blank_string(first + second, a.has(flag::WIDE) || b.has(flag::WIDE), &kept);
            Codes::of(kept[0].get()).copy_to(joined, 0);
            Codes::of(kept[1].get()).copy_to(joined, first);
            joined
        }
    }
}

pub extern "C" fn slice(string: Object, from: usize, to: usize) -> Object {
    match Codes::of(string).part(from, to) {
        _ if to - from == string.length() => string,
        Codes::Narrow(&[code]) => runtime().characters.string(code),
        codes => {
            let kept = [Cell::new(string)];
            let part = runtime().blank_string(to - from, codes.needs_width(), &kept);
            Codes::of(kept[0].get()).part(from, to).copy_to(part, 0);
            part
        }
    }
}

pub extern "C" fn from_code(code: u32) -> Object {
    let runtime = runtime();
    u8::try_from(code).map(|code| runtime.characters.string(code)).unwrap_or_else(|_| {
        let string = runtime.blank_string(1, true, &[]);
        Codes::Wide(&[code]).copy_to(string, 0);
        string
    })
}

pub extern "C" fn join(buffer: Object, count: usize) -> Object {
    let kept = [Cell::new(buffer)];
    let parts = || {
        // SAFETY: each element is a string or null, and the slice is not held across the allocation.
        let elements: &[Option<Object>] = unsafe { &*kept[0].get().elements() };
        elements[..count].iter().flatten().copied()
    };
    let (length, is_wide) =
        parts().fold((0, false), |(length, is_wide), part| (length + part.length(), is_wide || part.has(flag::WIDE)));
    let joined = runtime().blank_string(length, is_wide, &kept);
    let mut index = 0;
    for part in parts() {
        Codes::of(part).copy_to(joined, index);
        index += part.length();
    }
    joined
}

pub extern "C" fn upper(string: Object) -> Object {
    runtime().string(&to_str(string).to_uppercase())
}

pub extern "C" fn lower(string: Object) -> Object {
    runtime().string(&to_str(string).to_lowercase())
}

pub extern "C" fn from_int(number: i64) -> Object {
    let mut room = [0; decimal::ROOM];
    let length = decimal::write_int(number, &mut room);
    runtime().narrow_string(&room[..length])
}

pub extern "C" fn from_float(number: f64) -> Object {
    let mut room = [0; decimal::ROOM];
    let length = decimal::write_float(number, &mut room);
    runtime().narrow_string(&room[..length])
}

pub extern "C" fn fixed(number: f64, digits: usize) -> Object {
    runtime().string(&text::fixed(number, digits))
}
