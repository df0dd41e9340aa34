//! How far each line is indented, in levels.

use super::word::{Boundary, Word};
use crate::token::Kind::{self, *};

/// Keeps the output in proportion to the input, however many lines hang from one another.
const MAX_LEVEL: usize = 40;
/// Lines up a binding with the first one, which follows `let `.
const BINDING_LEVELS: usize = 2;

#[derive(Default)]
pub struct Indentation {
    /// The level of the line being written.
    line: usize,
    frame: Frame,
    outer: Vec<Frame>,
}

/// The state inside one pair of brackets, or outside all.
#[derive(Default)]
struct Frame {
    /// The level of the statements or elements.
    inner: usize,
    is_flat: bool,
    /// The level of the line on which the innermost unfinished expression starts. Its other lines hang from that.
    anchor: usize,
    awaited: Vec<Awaited>,
    /// The level of the latest keyword that was awaited.
    latest: usize,
}

/// A keyword that may come to continue an expression, and the level that it has if it starts a line.
struct Awaited {
    keyword: Kind,
    level: usize,
}

impl Frame {
    fn position(&self, keyword: Kind) -> Option<usize> {
        let keyword = if keyword == Finally { Catch } else { keyword };
        self.awaited.iter().rposition(|awaited| awaited.keyword == keyword)
    }

    /// The `else` of a `case` and the `in` of a `for` are not awaited.
    fn level_of(&self, keyword: Kind) -> usize {
        self.position(keyword).map_or(self.inner, |position| self.awaited[position].level)
    }

    fn receive(&mut self, keyword: Kind) {
        self.latest = self.level_of(keyword);
        // One `try` can have many handlers.
        let kept = self.position(keyword).map_or(0, |position| position + usize::from(keyword == Catch));
        self.awaited.truncate(kept);
    }
}

impl Indentation {
    pub fn inner_level(&self) -> usize {
        self.frame.inner.min(MAX_LEVEL)
    }

    /// The file counts as one.
    pub fn is_in_tall_block(&self) -> bool {
        !self.frame.is_flat
    }

    pub fn awaits_else(&self) -> bool {
        self.frame.position(Else).is_some()
    }

    pub fn start_line(&mut self, level: usize) {
        self.line = level;
    }

    /// Forgets the statement or element that ends in front of `word`.
    pub fn approach(&mut self, word: &Word) {
        if matches!(word.boundary, Boundary::Statement | Boundary::Element) {
            self.frame.awaited.clear();
        }
    }

    /// The level of `word`, should it start a line.
    pub fn level_of(&self, previous: Option<&Word>, word: &Word) -> usize {
        let frame = &self.frame;
        let level = match (previous.map(|previous| previous.kind), word.kind) {
            (_, kind) if kind.closes() => frame.inner.saturating_sub(1),
            _ if matches!(word.boundary, Boundary::Statement | Boundary::Element) => frame.inner,
            (_, Else | In | Catch | Finally) => frame.level_of(word.kind),
            _ if word.boundary == Boundary::Binding => frame.level_of(In) + BINDING_LEVELS,
            (Some(In), _) | (Some(Else), If) => frame.latest,
            _ => frame.anchor + 1,
        };
        level.min(MAX_LEVEL)
    }

    /// Takes note of a word that has been written.
    pub fn pass(&mut self, previous: Option<&Word>, word: &Word, starts_line: bool) {
        if word.kind.closes() {
            self.frame = self.outer.pop().unwrap_or_default();
            return;
        }
        let frame = &mut self.frame;
        if word.boundary != Boundary::None || starts_clause(word.kind) || previous.is_some_and(introduces_expression) {
            frame.anchor = self.line;
        }
        let level = match previous.map(|previous| previous.kind) {
            _ if starts_line || previous.is_none() => self.line,
            Some(Else) => frame.latest,
            _ => self.line + 1,
        };
        let keywords: &[Kind] = match word.kind {
            If => &[Else],
            Let => &[In],
            Find => &[Else, In],
            Try => &[Catch],
            _ => &[],
        };
        frame.awaited.extend(keywords.iter().map(|&keyword| Awaited { keyword, level }));

        if matches!(word.kind, Else | In | Catch | Finally) {
            frame.receive(word.kind);
        } else if word.kind.opens() {
            // A body hangs from the line on which its header starts, not from the one on which that ends.
            let inner = if word.kind == OpenBrace { frame.anchor } else { self.line } + 1;
            let inside = Frame { inner, is_flat: !word.is_tall, anchor: inner, ..Frame::default() };
            self.outer.push(std::mem::replace(frame, inside));
        }
    }
}

fn starts_clause(kind: Kind) -> bool {
    matches!(kind, If | Else | Let | Find | Case | For | While | Try | Catch | Finally | Op)
}

fn introduces_expression(word: &Word) -> bool {
    match word.kind {
        Equal => !word.is_binary_operator,
        Arrow => !word.is_in_type,
        kind => matches!(kind, Then | Else | In | Assign | PlusAssign | MinusAssign | StarAssign | SlashAssign),
    }
}
