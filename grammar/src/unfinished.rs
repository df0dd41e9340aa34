//! Whether text that is typed line by line needs another line.

use jmf_diagnostics::FileId;

use crate::lexer::tokenize;
use crate::report::Report;
use crate::token::{END_OF_FILE, Kind, Token};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Awaited {
    /// The text is whole, or has a mistake that nothing after it could mend.
    Nothing,
    /// The rest of a statement or a declaration.
    Rest,
    /// The end of a block, a comment or a backtick string, all of which may hold empty lines.
    End,
}

pub fn awaited(text: &str) -> Awaited {
    let tokens = tokens_of(text);
    let Some(last) = tokens.last() else { return Awaited::Nothing };
    if last.kind == Kind::Reported && ["`", "/*"].iter().any(|opener| last.text(text).starts_with(opener)) {
        return Awaited::End;
    }
    let is_readable = tokens.iter().all(|token| token.kind != Kind::Reported);
    match missing_closers(&tokens).filter(|_| is_readable).as_deref() {
        None => Awaited::Nothing,
        Some(closers) if closers.contains(&Kind::CloseBrace) => Awaited::End,
        Some([]) if !fails_at_the_end(text) && !invites_more(&tokens) => Awaited::Nothing,
        Some(_) => Awaited::Rest,
    }
}

/// What closes the brackets that the text leaves open.
pub fn closing_brackets(text: &str) -> String {
    let spelling = |closer| match closer {
        Kind::CloseParen => ')',
        Kind::CloseSquare => ']',
        _ => '}',
    };
    missing_closers(&tokens_of(text)).unwrap_or_default().into_iter().rev().map(spelling).collect()
}

fn tokens_of(text: &str) -> Vec<Token> {
    tokenize(text, &mut Report::new(FileId::default()))
}

/// Outermost first. `None` if some bracket closes what it should not.
fn missing_closers(tokens: &[Token]) -> Option<Vec<Kind>> {
    let mut closers = Vec::new();
    for token in tokens {
        match token.kind {
            Kind::OpenParen => closers.push(Kind::CloseParen),
            Kind::OpenSquare => closers.push(Kind::CloseSquare),
            Kind::OpenBrace => closers.push(Kind::CloseBrace),
            Kind::OpenTemplate => closers.push(Kind::CloseTemplate),
            kind if kind.closes() && closers.pop() != Some(kind) => return None,
            _ => {}
        }
    }
    Some(closers)
}

fn fails_at_the_end(text: &str) -> bool {
    crate::parse(FileId::default(), text).1.first().is_some_and(|error| error.message.ends_with(END_OF_FILE))
}

/// Whether the text is whole but is written as if more were to come: a `try` has nothing after it, or a statement of
/// several lines has neither its `else` nor its `;`.
fn invites_more(tokens: &[Token]) -> bool {
    let (mut depth, mut statement) = (0, Vec::new());
    for token in tokens {
        depth += isize::from(token.kind.opens()) - isize::from(token.kind.closes());
        match token.kind {
            _ if depth > 0 => {}
            Kind::Semicolon => statement.clear(),
            _ => statement.push(token),
        }
    }
    let count = |kind| statement.iter().filter(|token| token.kind == kind).count();
    let has_lines = statement.iter().skip(1).any(|token| token.starts_line);
    let ends_in_block = statement.last().is_some_and(|last| last.kind == Kind::CloseBrace);
    count(Kind::Try) > count(Kind::Catch) + count(Kind::Finally)
        || has_lines && !ends_in_block && count(Kind::If) > count(Kind::Else)
}
