//! Says how a modifier, an enum, a test for null, a tuple or a guard is spelt, where the text comes close to one.

use crate::expectation::Mistake;
use crate::token::Kind::{self, *};
use crate::token::Token;

/// In tokens. It keeps a file full of mistakes from taking quadratic time.
const FARTHEST_LOOK_BACK: usize = 1000;

pub fn hint(mistake: &Mistake) -> Option<(Token, String)> {
    let rules = [modifier, enum_values, null_operator, tuple, guard];
    rules.iter().find_map(|rule| rule(mistake)).map(|message| (mistake.place(), message.to_owned()))
}

fn modifier(mistake: &Mistake) -> Option<&'static str> {
    let (previous, found) = (mistake.token(-1).kind, mistake.token(0).kind);
    let follows_private_name = previous == Name && mistake.token(-2).kind == Private;
    Some(match (mistake.spelling(-1), found) {
        ("sealed", Private) => "'private' comes first: write 'private sealed class'",
        ("sealed", Name | OperationName | Enum) => "only a class can be sealed: write 'sealed class Name { … }'",
        ("enum", Class | OpenBrace) => "an enum is written 'enum Colour { Red, Green }'",
        ("private", At) => "annotations come first, as in '@Test private check() { … }'",
        ("private", Package) => "a package cannot be private: mark the declarations in it",
        ("private", Import) => "an import is private already, since no other file sees its names through this one",
        (_, Private) if mistake.expects("var") => {
            "only a member or a top-level name can be private; a local needs no mark"
        }
        (_, Enum | Sealed) if mistake.expects("var") || mistake.expects("%") && mistake.expects("const") => {
            "classes and enums do not nest: declare this one at top level, or in a package"
        }
        (_, Assign) if follows_private_name => "a private global is declared with 'private var name = …'",
        (_, Equal) if follows_private_name => "a private attribute has a type: write 'private name:Type = …'",
        _ => return None,
    })
}

fn enum_values(mistake: &Mistake) -> Option<&'static str> {
    let before = &mistake.tokens[mistake.index.saturating_sub(FARTHEST_LOOK_BACK)..mistake.index];
    let start = before.iter().rposition(|token| !matches!(token.kind, Name | Comma | Semicolon))?;
    let kinds = |from: usize| before[from..=start].iter().map(|token| token.kind).collect::<Vec<Kind>>();
    let found = mistake.token(0).kind;
    if before[start].kind == Enum && matches!(found, Extends | Metaclass | OpenParen) {
        return Some("an enum has no superclass, metaclass or type parameters; a sealed class can have them");
    }
    if kinds(start.checked_sub(2)?) != [Enum, Name, OpenBrace] {
        return None;
    }
    let is_among_values = before[start..].iter().all(|token| token.kind != Semicolon);
    Some(match found {
        Semicolon if start + 1 == before.len() => "an enum needs at least one value",
        Semicolon | Comma | Name => "the values of an enum are separated by ','",
        Equal | OpenParen | Colon if is_among_values => {
            "a value of an enum is only a name; operations follow the values after a ';', and can use 'case self'"
        }
        _ => return None,
    })
}

fn null_operator(mistake: &Mistake) -> Option<&'static str> {
    let (previous, found) = (mistake.token(-1), mistake.token(0));
    let are_adjacent = previous.end == found.start;
    Some(match (previous.kind, found.kind) {
        (Question, Colon) if are_adjacent => "JMF has no '?:': write 'a ?? b'",
        (QuestionQuestion, Equal) if are_adjacent => "JMF has no '??=': write 'a := a ?? b'",
        (Question, OpenSquare) | (QuestionDot, OpenSquare) if are_adjacent => {
            "to read an element of what may be null, write 'a?.at(i)'"
        }
        (kind, Bang) if are_adjacent && kind.ends_expression() => {
            "JMF has no '!' after a value: write 'a as Type', which throws on null, or 'a ?? b'"
        }
        (Colon, Question) => "the '?' follows the type, as in 'Int?'",
        (_, QuestionQuestion) if are_adjacent && !mistake.expects("*") => "one '?' is enough to admit null",
        _ => return None,
    })
}

fn tuple(mistake: &Mistake) -> Option<&'static str> {
    let statement = &mistake.tokens[mistake.first.min(mistake.index)..=mistake.index];
    let kinds: Vec<_> = statement.iter().map(|token| token.kind).collect();
    Some(match kinds[..] {
        [.., Dot | QuestionDot, Int | Float] => "the elements of a tuple are '.first', '.second' and so on",
        [Var, Name, Comma] => {
            "to take a tuple apart, write 'var (a, b) = …'; other variables each have their own 'var'"
        }
        [.., For, OpenParen, Name, Comma] => "to take each element apart, write 'for ((a, b) in pairs) { … }'",
        [.., Let | Const, OpenParen] | [.., Op, OpenParen, OpenParen] => {
            "only 'var', 'for' and 'case' take a tuple apart: give it one name here, and then write 'var (a, b) = name'"
        }
        [Var, OpenParen, .., Name, Colon] => "these names take their types from the tuple: write 'var (a, b) = …'",
        [.., CloseParen] if mistake.expects(",") && !mistake.expects(")") => "a tuple has at least two elements",
        _ => return None,
    })
}

fn guard(mistake: &Mistake) -> Option<&'static str> {
    match (mistake.token(-1).kind, mistake.token(0).kind) {
        (When, Arrow) => Some("expected a condition after 'when', found '->'"),
        (_, If) if mistake.expects("->") => Some("a guard is written 'pattern when condition -> …'"),
        _ => None,
    }
}
