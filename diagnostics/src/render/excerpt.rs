//! Chooses the text that is shown around a span: its lines as they are, or else a window on the first of them.

use std::ops::Range;

use codespan_reporting::files::{Error, Files};

use super::{is_printable, printable};
use crate::{Position, Source, Span};

const MAX_LINE_BYTES: usize = 200;
/// Of a span with more lines, such as a whole class, only the first is marked.
const MAX_SPAN_LINES: u32 = 6;
/// How many bytes a window shows of the span, and on each side of it.
const WINDOW_PART_BYTES: usize = 40;

/// What one diagnostic shows. To codespan, each excerpt is a file.
#[derive(Default)]
pub struct Excerpts<'a>(Vec<Excerpt<'a>>);

struct Excerpt<'a> {
    source: &'a Source,
    window: Option<Window>,
}

struct Window {
    text: String,
    span_start: Position,
}

impl<'a> Excerpts<'a> {
    /// Returns the excerpt that shows `span`, and the range to mark in it.
    pub fn add(&mut self, source: &'a Source, span: Span) -> (usize, Range<usize>) {
        let text = &source.text;
        let start = text.floor_char_boundary(span.start as usize);
        let mut end = text.ceil_char_boundary(span.end as usize).max(start);
        let (first, mut last) = (source.line(span.start), source.line(end as u32));
        let first_line = source.line_range(first).unwrap_or_default();
        if last - first >= MAX_SPAN_LINES {
            (last, end) = (first, first_line.end);
        }

        // A neighbouring line is shown when it is all that lies between two labels.
        let mut nearby = (first - 1..=last + 1).filter_map(|line| source.line_range(line));
        if nearby.all(|line| line.len() <= MAX_LINE_BYTES && text[line].chars().all(is_printable)) {
            let known = self.0.iter().position(|it| std::ptr::eq(it.source, source) && it.window.is_none());
            return (known.unwrap_or_else(|| self.push(source, None)), start..end);
        }
        let marked = start - first_line.start..end.min(first_line.end) - first_line.start;
        let (text, marked) = cut(&text[first_line], marked);
        (self.push(source, Some(Window { text, span_start: source.position(span.start) })), marked)
    }

    fn push(&mut self, source: &'a Source, window: Option<Window>) -> usize {
        self.0.push(Excerpt { source, window });
        self.0.len() - 1
    }
}

/// The part of `line` around `marked`, and where the mark is in that part.
fn cut(line: &str, marked: Range<usize>) -> (String, Range<usize>) {
    let part = if line.len() <= MAX_LINE_BYTES { MAX_LINE_BYTES } else { WINDOW_PART_BYTES };
    let from = line.floor_char_boundary(marked.start.saturating_sub(part));
    let mark_end = line.ceil_char_boundary(marked.end.min(marked.start + part));
    let to = if mark_end < marked.end { mark_end } else { line.ceil_char_boundary(mark_end + part) };
    let ellipsis = |is_cut| if is_cut { "…" } else { "" };

    let mut text = ellipsis(from > 0).to_owned() + &printable(&line[from..marked.start]);
    let start = text.len();
    text += &printable(&line[marked.start..mark_end]);
    let end = text.len();
    (text + &printable(&line[mark_end..to]) + ellipsis(to < line.len()), start..end)
}

impl<'a> Files<'a> for Excerpts<'_> {
    type FileId = usize;
    type Name = String;
    type Source = &'a str;

    fn name(&self, id: usize) -> Result<String, Error> {
        Ok(printable(&self.0[id].source.name))
    }

    fn source(&'a self, id: usize) -> Result<&'a str, Error> {
        let Excerpt { source, window } = &self.0[id];
        Ok(window.as_ref().map_or(&source.text, |window| &window.text))
    }

    fn line_index(&self, id: usize, offset: usize) -> Result<usize, Error> {
        let Excerpt { source, window } = &self.0[id];
        Ok(window.as_ref().map_or_else(|| source.line(offset as u32), |window| window.span_start.line) as usize - 1)
    }

    fn column_number(&self, id: usize, _line_index: usize, offset: usize) -> Result<usize, Error> {
        let Excerpt { source, window } = &self.0[id];
        Ok(window.as_ref().map_or_else(|| source.position(offset as u32), |window| window.span_start).column as usize)
    }

    fn line_range(&self, id: usize, line_index: usize) -> Result<Range<usize>, Error> {
        match &self.0[id] {
            Excerpt { window: Some(window), .. } => Ok(0..window.text.len()),
            Excerpt { source, .. } => source.line_range(line_index as u32 + 1).ok_or(Error::FileMissing),
        }
    }
}
