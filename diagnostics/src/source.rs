//! Source files and places in them.

use std::ops::Range;

const BLOCK_BYTES: usize = 256;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

/// A range of bytes in a source's text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}

/// A place as people count it: from 1, with columns in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

pub struct Source {
    /// The name that messages show.
    pub name: String,
    /// Decoded text whose lines end in `\n`.
    pub text: String,
    pub is_library: bool,
    line_starts: Vec<u32>,
    /// How many characters precede each block of text, so that a column is quick to find on the longest line.
    characters_before_block: Vec<u32>,
}

impl Source {
    pub fn line(&self, offset: u32) -> u32 {
        self.line_starts.partition_point(|&start| start <= offset) as u32
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.line(offset);
        let start = self.line_starts[line as usize - 1];
        Position { line, column: self.characters_before(offset) - self.characters_before(start) + 1 }
    }

    /// The bytes of a line, counted from 1, without its `\n`.
    pub fn line_range(&self, line: u32) -> Option<Range<usize>> {
        let start = *self.line_starts.get(line.checked_sub(1)? as usize)? as usize;
        Some(start..self.line_starts.get(line as usize).map_or(self.text.len(), |&next| next as usize - 1))
    }

    fn characters_before(&self, offset: u32) -> u32 {
        let offset = self.text.len().min(offset as usize);
        let block = offset / BLOCK_BYTES;
        self.characters_before_block[block] + count_characters(&self.text.as_bytes()[block * BLOCK_BYTES..offset])
    }
}

/// Counts the bytes that start a character in UTF-8.
fn count_characters(bytes: &[u8]) -> u32 {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u32
}

#[derive(Default)]
pub struct Sources {
    files: Vec<Source>,
}

impl Sources {
    pub fn add(&mut self, name: String, text: String, is_library: bool) -> FileId {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect();
        let running_totals = text.as_bytes().chunks(BLOCK_BYTES).scan(0, |total, block| {
            *total += count_characters(block);
            Some(*total)
        });
        let characters_before_block = [0].into_iter().chain(running_totals).collect();
        self.files.push(Source { name, text, is_library, line_starts, characters_before_block });
        FileId(self.files.len() as u32 - 1)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Source> {
        self.files.iter()
    }

    pub fn text(&self, span: Span) -> &str {
        &self[span.file].text[span.start as usize..span.end as usize]
    }

    /// `file:line`, as stack traces and notes show a place.
    pub fn place(&self, span: Span) -> String {
        let source = &self[span.file];
        format!("{}:{}", source.name, source.line(span.start))
    }
}

impl std::ops::Index<FileId> for Sources {
    type Output = Source;

    fn index(&self, file: FileId) -> &Source {
        &self.files[file.0 as usize]
    }
}
