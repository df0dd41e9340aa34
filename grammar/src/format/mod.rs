//! The formatter. It changes white space only, and works on tokens, so no chain is too long for it.
//!
//! Spaces and indentation follow fixed rules. Where a long expression is broken is the author's choice; a block is
//! either all on one line, or has its braces in fixed places and a line for each statement.

pub(crate) mod gap;
mod indentation;
mod spacing;
mod word;

use jmf_diagnostics::{Diagnostic, FileId};

use crate::token::Kind;
use gap::Gap;
use indentation::Indentation;
use word::{Boundary, Word};

const INDENT: &str = "  ";

/// Formats a whole file, whose lines end in `\n`. One that does not parse gives its diagnostics instead.
pub fn format(file: FileId, text: &str) -> Result<String, Vec<Diagnostic>> {
    let (words, rest) = word::read(file, text)?;
    let mut printer = Printer::default();
    let mut previous = None;
    for word in &words {
        printer.word(previous.replace(word), word);
    }
    printer.end(&Gap::parse(rest));

    // A bug here must not reach a user's file.
    let is_faithful = word::read(file, &printer.out)
        .is_ok_and(|(printed, _)| printed.iter().map(Word::meaning).eq(words.iter().map(Word::meaning)));
    assert!(is_faithful, "formatting would have changed the program");
    Ok(printer.out)
}

#[derive(Default)]
struct Printer {
    out: String,
    indentation: Indentation,
    /// Whether the last thing written is an opening bracket, after which a blank line is dropped.
    is_at_opening: bool,
}

impl Printer {
    fn word(&mut self, previous: Option<&Word>, word: &Word) {
        let gap = Gap::parse(word.gap);
        self.indentation.approach(word);
        let level = self.indentation.level_of(previous, word);
        self.comments(&gap, if word.kind.closes() { self.indentation.inner_level() } else { level });

        let newlines = previous.map_or(gap.last_newlines, |previous| self.newlines(previous, &gap, word));
        if newlines > 0 {
            self.start_line(newlines, level);
        } else if !gap.comments.is_empty() {
            if !spacing::clings_to_the_left(word) {
                self.out.push(' ');
            }
        } else if previous.is_some_and(|previous| spacing::is_spaced(previous, word)) {
            self.out.push(' ');
        }
        self.out += word.text;
        self.is_at_opening = word.kind.opens();
        self.indentation.pass(previous, word, newlines > 0);
    }

    /// How many line ends stand directly in front of `word`.
    fn newlines(&self, previous: &Word, gap: &Gap, word: &Word) -> usize {
        let wants_line = match word.kind {
            Kind::Semicolon | Kind::InnerSemicolon => false,
            Kind::CloseBrace => word.is_tall,
            _ => word.boundary == Boundary::Statement && self.indentation.is_in_tall_block(),
        };
        if gap.comments.is_empty() && self.is_joined(previous, word) {
            return 0;
        }
        let has_line = gap.comments.iter().any(|comment| comment.newlines > 0) && !word.kind.closes();
        gap.last_newlines.clamp(usize::from(wants_line && !has_line), if word.kind.closes() { 1 } else { 2 })
    }

    /// Whether `word` belongs on the line of `previous`, wherever it was written.
    fn is_joined(&self, previous: &Word, word: &Word) -> bool {
        let ends_tall_block = previous.kind == Kind::CloseBrace && previous.is_tall;
        match word.kind {
            Kind::OpenBrace if word.boundary == Boundary::None => {
                previous.kind.ends_expression() && previous.kind != Kind::CloseBrace
                    || matches!(previous.kind, Kind::Else | Kind::Try | Kind::Finally)
            }
            Kind::Else => ends_tall_block && self.indentation.awaits_else(),
            Kind::Catch | Kind::Finally => ends_tall_block,
            Kind::Semicolon => true,
            kind => kind.closes() && previous.kind.opens(),
        }
    }

    fn comments(&mut self, gap: &Gap, level: usize) {
        for comment in &gap.comments {
            if comment.newlines > 0 {
                self.start_line(comment.newlines, level);
            } else if !self.out.is_empty() {
                self.out.push(' ');
            }
            self.out += comment.text;
            self.is_at_opening = false;
        }
    }

    fn start_line(&mut self, newlines: usize, level: usize) {
        if !self.out.is_empty() {
            self.out += if newlines > 1 && !self.is_at_opening { "\n\n" } else { "\n" };
        }
        self.out.extend(std::iter::repeat_n(INDENT, level));
        self.indentation.start_line(level);
    }

    fn end(&mut self, gap: &Gap) {
        self.comments(gap, 0);
        self.start_line(1, 0);
    }
}
