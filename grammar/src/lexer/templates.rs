//! Backtick strings. Each stretch of text is one token, and the code in a `${…}` is cut up like any other.

use jmf_diagnostics::Id;

use super::Lexer;
use crate::token::Kind;

/// A `${` that waits for its `}`.
pub struct Hole {
    start: usize,
    /// The index of its string's first token.
    first_token: usize,
    open_braces: usize,
}

impl Lexer<'_> {
    pub(super) fn template(&mut self) {
        self.template_text(self.tokens.len(), Kind::OpenTemplate, Kind::Template);
    }

    pub(super) fn brace_in_hole(&mut self, brace: char) {
        if let Some(hole) = self.holes.pop_if(|hole| brace == '}' && hole.open_braces == 0) {
            return self.template_text(hole.first_token, Kind::TemplateMiddle, Kind::CloseTemplate);
        }
        if let Some(hole) = self.holes.last_mut() {
            hole.open_braces = if brace == '{' { hole.open_braces + 1 } else { hole.open_braces - 1 };
        }
        self.symbol(brace);
    }

    /// Reads from a backtick or a `}` up to the next `${` or backtick.
    fn template_text(&mut self, first_token: usize, before_hole: Kind, at_end: Kind) {
        let start = self.at;
        self.at += 1;
        loop {
            match self.text.as_bytes()[self.at..] {
                [b'\\', _, ..] => self.at += 2,
                [b'$', b'{', ..] => {
                    self.holes.push(Hole { start: self.at, first_token, open_braces: 0 });
                    self.at += 2;
                    return self.push(before_hole, start);
                }
                [b'`', ..] => {
                    self.at += 1;
                    return self.push(at_end, start);
                }
                [_, ..] => self.at += 1,
                // A forgotten `}` makes the closing backtick open a string, so the hole is the one to blame.
                [] if !self.holes.is_empty() => return,
                [] => {
                    let start = self.tokens.get(first_token).map_or(start, |first| first.start as usize);
                    return self.abandon(first_token, start, 1, "this string is never closed with '`'");
                }
            }
        }
    }

    pub(super) fn abandon_open_holes(&mut self) {
        if let Some(&Hole { start, first_token, .. }) = self.holes.first() {
            self.abandon(first_token, start, 2, r"this '${' is never closed with '}'; to mean the text, write '\${'");
        }
    }

    /// Makes one token of a string that has swallowed the rest of the file.
    fn abandon(&mut self, first_token: usize, start: usize, length: usize, message: &str) {
        self.report.error(Id::Unterminated, start as u32, (start + length) as u32, message);
        self.tokens.truncate(first_token);
        self.push(Kind::Reported, start);
    }
}
