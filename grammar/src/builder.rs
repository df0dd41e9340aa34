//! What the grammar's actions call to build the tree.

use std::collections::BTreeMap;

use index_vec::IndexVec;
use jmf_diagnostics::{Diagnostic, Id, Span, Symbol};

use crate::ast::*;
use crate::literal;
use crate::report::Report;
use crate::token::Token;

pub struct Builder<'t> {
    pub text: &'t str,
    pub tokens: &'t [Token],
    pub report: Report,
    pub recoveries: usize,
    exprs: IndexVec<ExprId, Expr>,
    /// The start and end of each 9223372036854775808 that no `-` has claimed yet.
    awaiting_minus: BTreeMap<u32, u32>,
}

impl<'t> Builder<'t> {
    pub fn new(text: &'t str, tokens: &'t [Token], report: Report) -> Self {
        let exprs = IndexVec::with_capacity(tokens.len() / 2);
        Self { text, tokens, report, recoveries: 0, exprs, awaiting_minus: BTreeMap::new() }
    }

    pub fn finish(mut self, items: Vec<Item>) -> (File, Vec<Diagnostic>) {
        for (start, end) in self.awaiting_minus {
            self.report.error(Id::BadLiteral, start, end, literal::INT_TOO_LARGE);
        }
        (File { items, exprs: self.exprs }, self.report.into_diagnostics())
    }

    pub fn span(&self, start: u32, end: u32) -> Span {
        self.report.span(start, end)
    }

    fn slice(&self, start: u32, end: u32) -> &'t str {
        &self.text[start as usize..end as usize]
    }

    pub fn node(&mut self, start: u32, kind: ExprKind, end: u32) -> ExprId {
        self.exprs.push(Expr { kind, span: self.span(start, end) })
    }

    pub fn name(&self, start: u32, end: u32) -> Name {
        Name { symbol: Symbol::from(self.slice(start, end)), span: self.span(start, end) }
    }

    pub fn int(&mut self, start: u32, end: u32) -> Literal {
        Literal::Int(match literal::int(self.slice(start, end)) {
            Ok(literal::Int::Fits(value)) => value,
            Ok(literal::Int::NeedsMinus) => {
                self.awaiting_minus.insert(start, end);
                i64::MIN
            }
            Err(message) => {
                self.report.error(Id::BadLiteral, start, end, message);
                1
            }
        })
    }

    pub fn float(&mut self, start: u32, end: u32) -> Literal {
        Literal::Float(literal::float(self.slice(start, end)).unwrap_or_else(|message| {
            self.report.error(Id::BadLiteral, start, end, message);
            1.0
        }))
    }

    pub fn string(&mut self, start: u32, end: u32) -> String {
        self.unescaped(start + 1, end - 1, false)
    }

    /// One stretch of a backtick string, as a literal.
    pub fn template_text(&mut self, start: u32, end: u32) -> ExprId {
        let closer = if self.slice(start, end).ends_with("${") { 2 } else { 1 };
        let text = self.unescaped(start + 1, end.saturating_sub(closer), true);
        self.node(start, ExprKind::Literal(Literal::Str(text)), end)
    }

    fn unescaped(&mut self, start: u32, end: u32, in_backticks: bool) -> String {
        // A closer that was supplied after an error has no text.
        let text = self.text.get(start as usize..end as usize).unwrap_or_default();
        literal::string(text, in_backticks).unwrap_or_else(|(place, message)| {
            self.report.error(Id::BadLiteral, start + place.start as u32, start + place.end as u32, message);
            text.to_owned()
        })
    }

    /// The negative of the number that is written at `start`.
    pub fn negated(&mut self, start: u32, number: Literal) -> Literal {
        self.awaiting_minus.remove(&start);
        match number {
            Literal::Int(value) => Literal::Int(value.wrapping_neg()),
            Literal::Float(value) => Literal::Float(-value),
            other => other,
        }
    }

    pub fn negation(&mut self, operand: ExprId) -> ExprKind {
        let Expr { kind, span } = &self.exprs[operand];
        match kind {
            ExprKind::Literal(number @ (Literal::Int(_) | Literal::Float(_)))
                if !self.slice(span.start, span.end).starts_with('-') =>
            {
                ExprKind::Literal(self.negated(span.start, number.clone()))
            }
            _ => ExprKind::Unary { operator: UnaryOp::Negate, operand },
        }
    }

    pub fn assignment(&mut self, target: ExprId, operator: Option<BinaryOp>, value: ExprId) -> ExprKind {
        if let ExprKind::SafeChain(slot) = self.exprs[target].kind {
            self.exprs[target].kind = self.assignment(slot, operator, value);
            self.exprs[target].span.end = self.exprs[value].span.end;
            return ExprKind::SafeChain(target);
        }
        let Expr { kind, span } = &mut self.exprs[target];
        if !matches!(kind, ExprKind::Path(_) | ExprKind::Get { .. } | ExprKind::Index { .. }) {
            let message = match kind {
                ExprKind::Tuple(_) => "a tuple cannot be assigned; 'var (a, b) = …' declares new variables from one",
                _ => "only a variable, a slot (e.name) or an element (e[i]) can be assigned",
            };
            self.report.error(Id::NotAssignable, span.start, span.end, message);
            *kind = ExprKind::Error;
        }
        ExprKind::Assign { target, operator, value }
    }

    /// Wraps an expression in a node that has the same place.
    pub fn wrapped(&mut self, inner: ExprId, kind: fn(ExprId) -> ExprKind) -> ExprId {
        self.exprs.push(Expr { kind: kind(inner), span: self.exprs[inner].span })
    }

    pub fn destructuring_loop(&mut self, pattern: Pattern, source: ExprId, body: ExprId) -> ExprKind {
        let name = Name { symbol: LOOP_TUPLE.into(), span: Span { end: pattern.span.start, ..pattern.span } };
        let value = self.exprs.push(Expr { kind: ExprKind::Path(vec![name]), span: name.span });
        let kind = ExprKind::Block(vec![Statement::Destructure { pattern, value }, Statement::Expr(body)]);
        let body = self.exprs.push(Expr { kind, span: self.exprs[body].span });
        ExprKind::For { variable: Param { name, ty: None }, source, body }
    }

    /// Without one of its arms a `case` would have the wrong type, so a broken arm breaks it all.
    pub fn case(subjects: Vec<ExprId>, arms: Vec<Option<Arm>>, otherwise: Option<ExprId>) -> ExprKind {
        let arms: Option<Vec<Arm>> = arms.into_iter().collect();
        arms.map_or(ExprKind::Error, |arms| ExprKind::Case { subjects, arms, otherwise })
    }
}

/// An operation up to the end of its parameters.
pub struct Signature {
    pub name: Name,
    pub type_params: Vec<Param>,
    pub params: Vec<Param>,
}

impl Signature {
    pub fn complete(self, result: Option<ExprId>, body: Option<ExprId>, end: u32) -> Operation {
        let Self { name, type_params, params } = self;
        Operation { annotations: Vec::new(), name, type_params, params, result, body, span: Span { end, ..name.span } }
    }
}

/// The start of a chain of accesses.
#[derive(Clone, Copy)]
pub struct Accesses {
    pub expr: ExprId,
    pub has_safe_access: bool,
}

pub fn private_if<T>(is_private: bool, wrap: fn(Box<T>) -> T, declared: T) -> T {
    if is_private { wrap(Box::new(declared)) } else { declared }
}

pub fn pushed<T>(mut list: Vec<T>, last: T) -> Vec<T> {
    list.push(last);
    list
}

pub fn present<T>(list: Vec<Option<T>>) -> Vec<T> {
    list.into_iter().flatten().collect()
}
