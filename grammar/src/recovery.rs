//! Reports a stretch of text that did not parse, and saves the name that it declares, so that the name's uses are
//! not reported too.

use jmf_diagnostics::Id;
use lalrpop_util::ParseError;

use crate::ast::{Binding, Declaration, ExprId, ExprKind, Item, Name, Pattern, PatternKind, Statement};
use crate::builder::Builder;
use crate::expectation::Mistake;
use crate::token::{Kind, Token};
use crate::{habits, near_misses};

/// Each recovery costs far more than parsing does, so a file that is all mistakes is given up.
const MAX_RECOVERIES: usize = 1000;

#[derive(Debug)]
pub struct TooManyErrors;

#[derive(Clone, Copy)]
pub struct Skipped {
    start: u32,
    end: u32,
}

impl<'t> Builder<'t> {
    pub fn recover(
        &mut self,
        start: u32,
        error: ParseError<u32, Kind, TooManyErrors>,
        end: u32,
    ) -> Result<Skipped, TooManyErrors> {
        self.recoveries += 1;
        // Every file ends in a `;`, at which any mistake shows, so the error is never an early end.
        let ParseError::UnrecognizedToken { token: (at, kind, _), expected } = error else { return Err(TooManyErrors) };
        let skipped = Skipped { start: start.min(at), end: end.max(at) };
        let first = self.tokens.partition_point(|token| token.start < skipped.start);
        let nearby = self.tokens.partition_point(|token| token.start < at);
        let index = nearby + self.tokens[nearby..].iter().take_while(|token| token.kind != kind).count();
        let mut rest = self.tokens[index..].iter().take_while(|token| token.start <= skipped.end);
        if !rest.any(|token| token.kind == Kind::Reported) {
            let mistake = Mistake { text: self.text, tokens: self.tokens, first, index, expected: &expected };
            let (place, message) =
                near_misses::hint(&mistake).or_else(|| habits::hint(&mistake)).unwrap_or_else(|| mistake.describe());
            self.report.error(Id::Syntax, place.start, place.end, message);
        }
        if self.recoveries > MAX_RECOVERIES { Err(TooManyErrors) } else { Ok(skipped) }
    }

    pub fn error_node(&mut self, skipped: Skipped) -> ExprId {
        self.node(skipped.start, ExprKind::Error, skipped.end)
    }

    pub fn broken_item(&mut self, skipped: Skipped) -> Option<Item> {
        let tokens = self.tokens_of(skipped);
        let is_declaration = tokens.first().is_some_and(|first| first.kind.starts_declaration())
            || matches!(declared(tokens), Some((1.., _))) && tokens.last().is_some_and(|t| t.kind == Kind::CloseBrace);
        if is_declaration {
            self.declared_name(skipped).map(|name| Item::Declaration(Declaration::Broken(name)))
        } else {
            Some(Item::Statement(self.broken_statement(skipped)))
        }
    }

    pub fn broken_statement(&mut self, skipped: Skipped) -> Statement {
        let tokens = self.tokens_of(skipped);
        let value = self.error_node(skipped);
        if let Some(pattern) = self.names_after_var(tokens) {
            return Statement::Destructure { pattern, value };
        }
        let Some((index, next)) = declared(tokens) else { return Statement::Expr(value) };
        let name = self.name(tokens[index].start, tokens[index].end);
        let has_prefix =
            index > 0 && (tokens[0].kind != Kind::Name || habits::starts_java_declaration(tokens[0].text(self.text)));
        match next {
            Kind::Colon => Statement::Variable(Binding { name, ty: None, value }),
            Kind::Equal | Kind::Assign | Kind::Semicolon if has_prefix => {
                Statement::Variable(Binding { name, ty: None, value })
            }
            // At top level, this is what makes a global.
            Kind::Assign => {
                let target = self.node(name.span.start, ExprKind::Path(vec![name]), name.span.end);
                let assignment = ExprKind::Assign { target, operator: None, value };
                Statement::Expr(self.node(skipped.start, assignment, skipped.end))
            }
            _ => Statement::Expr(value),
        }
    }

    /// What a broken `var (a, b) = …` was to declare.
    fn names_after_var(&self, tokens: &[Token]) -> Option<Pattern> {
        let ([Kind::Var, Kind::OpenParen, _] | [Kind::Var, Kind::Name, Kind::Comma]) =
            tokens.first_chunk()?.map(|token| token.kind)
        else {
            return None;
        };
        let head = tokens.windows(2).take_while(|pair| !matches!(pair[1].kind, Kind::Equal | Kind::Assign));
        let names = head.filter(|pair| pair[1].kind == Kind::Name && pair[0].kind != Kind::Colon);
        let names = names.map(|pair| self.name(pair[1].start, pair[1].end)).filter(|name| name.symbol.as_str() != "_");
        let parts = names.map(|name| Pattern { kind: PatternKind::Name(name), span: name.span }).collect();
        Some(Pattern { kind: PatternKind::Tuple(parts), span: self.span(tokens[1].start, tokens[1].end) })
    }

    pub fn declared_name(&self, skipped: Skipped) -> Option<Name> {
        let tokens = self.tokens_of(skipped);
        declared(tokens).map(|(index, _)| self.name(tokens[index].start, tokens[index].end))
    }

    fn tokens_of(&self, skipped: Skipped) -> &'t [Token] {
        let index = |offset| self.tokens.partition_point(|token| token.start < offset);
        let tokens = &self.tokens[index(skipped.start)..index(skipped.end)];
        // The implied `;` of the statement before has no width, and may stand at the same offset.
        &tokens[tokens.iter().take_while(|token| token.start == token.end).count()..]
    }
}

/// The index of the name that `tokens` seem to declare, in JMF's manner or in Java's, and what follows that name.
fn declared(tokens: &[Token]) -> Option<(usize, Kind)> {
    use Kind::*;
    let kind = |index: usize| tokens.get(index).map_or(Semicolon, |token| token.kind);
    let mut index = 0;
    loop {
        match (kind(index), kind(index + 1)) {
            (Class | Enum | Package, Name) => return Some((index + 1, kind(index + 2))),
            (At, Name) if kind(index + 2) == OpenParen => {
                index += tokens[index..].iter().position(|token| token.kind == CloseParen)?;
            }
            (At, Name) => index += 1,
            (
                Name | OperationName,
                next @ (OpenParen | OpenTypeArgs | OpenBrace | Colon | Equal | Assign | Semicolon),
            ) => {
                return Some((index, next));
            }
            (Name | Private | Sealed | Var | Let | Const | Less | Greater | ShiftRight | Comma, _) => {}
            (OpenSquare, CloseSquare) => index += 1,
            _ => return None,
        }
        index += 1;
    }
}
