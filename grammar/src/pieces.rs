//! Where a file's tokens and comments lie, for tools that work on its text.

use jmf_diagnostics::{FileId, Span};

use crate::format::gap::Gap;
use crate::lexer::tokenize;
use crate::report::Report;
use crate::token::Kind;

/// Each list is in the order of the text.
pub struct Pieces {
    pub tokens: Vec<Span>,
    pub comments: Vec<Span>,
}

/// The words of a text that are not keywords, whether or not they stand in something that parses.
pub fn names_in(file: FileId, text: &str) -> Vec<Span> {
    let names = tokenize(text, &mut Report::new(file)).into_iter().filter(|token| token.kind == Kind::Name);
    names.map(|token| Span { file, start: token.start, end: token.end }).collect()
}

impl Pieces {
    pub fn of(file: FileId, text: &str) -> Pieces {
        let span = |start: usize, end: usize| Span { file, start: start as u32, end: end as u32 };
        let tokens = tokenize(text, &mut Report::new(file));
        let tokens: Vec<_> = tokens.iter().map(|token| Span { file, start: token.start, end: token.end }).collect();
        let (mut comments, mut at) = (Vec::new(), 0);
        for next in tokens.iter().copied().chain([span(text.len(), text.len())]) {
            for comment in Gap::parse(text.get(at..next.start as usize).unwrap_or_default()).comments {
                let start = text.len() - text[at..].trim_start().len();
                at = start + comment.text.len();
                comments.push(span(start, at));
            }
            at = next.end as usize;
        }
        Pieces { tokens, comments }
    }

    /// The last token that ends by this offset.
    pub fn token_before(&self, offset: u32) -> Option<Span> {
        self.tokens[..self.tokens.partition_point(|token| token.end <= offset)].last().copied()
    }

    /// The first token that starts at this offset or later.
    pub fn token_after(&self, offset: u32) -> Option<Span> {
        self.tokens.get(self.tokens.partition_point(|token| token.start < offset)).copied()
    }

    pub fn has_comment_within(&self, span: Span) -> bool {
        let first = self.comments.get(self.comments.partition_point(|comment| comment.start < span.start));
        first.is_some_and(|comment| comment.start < span.end)
    }
}
