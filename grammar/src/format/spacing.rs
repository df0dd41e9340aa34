//! Whether a space stands between two words on one line.

use super::word::{Boundary, Word};
use crate::token::Kind::*;

pub fn is_spaced(left: &Word, right: &Word) -> bool {
    if clings_to_the_left(right) || clings_to_the_right(left) {
        // `--x` would read as a decrement.
        return left.kind == Minus && right.kind == Minus;
    }
    match right.kind {
        CloseBrace => left.kind != OpenBrace,
        OpenParen | OpenSquare | OpenTypeArgs => {
            let is_applied = left.kind.ends_expression() || matches!(left.kind, OperationName | Op | Super);
            !is_applied || right.boundary != Boundary::None
        }
        _ => true,
    }
}

pub fn clings_to_the_left(word: &Word) -> bool {
    matches!(word.kind, Comma | Semicolon | InnerSemicolon | CloseParen | CloseSquare | Question) || is_tight(word)
}

fn clings_to_the_right(word: &Word) -> bool {
    let is_prefix_or_name = word.kind.is_definable_operator() && !word.is_binary_operator;
    is_prefix_or_name
        || matches!(word.kind, At | Bang | Tilde | OpenParen | OpenSquare | OpenTypeArgs | OpenFunctionType)
        || is_tight(word)
}

fn is_tight(word: &Word) -> bool {
    matches!(word.kind, Dot | QuestionDot | DotDot | Colon | ColonColon) || word.kind == Arrow && word.is_in_type
}
