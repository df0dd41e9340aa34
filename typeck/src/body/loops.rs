//! `while`, `for`, `find`, `break` and `continue`.

use jmf_diagnostics::{Diagnostic, Id, Span};
use jmf_grammar::ast::{BinaryOp, ExprId, ExprKind, Name, Param};
use jmf_ir::{ClassId, FieldId, KnownClass, KnownOperation, Op, Prim, Value};

use super::arguments::Arg;
use super::flow::{Enclosing, Join};
use super::null_errors::Use;
use super::{Body, Demand, Purpose, Typed, Want};
use crate::code::template_of;

/// How a loop gets its elements. The numbers are the variables that hold its position.
#[derive(Clone, Copy)]
enum Walk {
    Range { next: usize, end: Typed },
    List { rest: usize, element: ClassId },
    Indexed { next: usize, source: Typed },
    Iterator(Typed),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Jump {
    Break,
    Continue,
}

impl Body<'_> {
    pub(super) fn while_loop(&mut self, condition: ExprId, body: ExprId, span: Span) -> Typed {
        let mut done = self.frame.fork();
        let rounds = self.begin_loop(span, None);
        self.mark_round(span);
        done.absorb(self.condition(condition));
        self.loop_body(body, &mut done);
        self.frame.end_loop(rounds);
        let is_endless = done.arms.is_empty();
        self.frame.resume(done);
        if is_endless { self.never() } else { self.nothing() }
    }

    pub(super) fn loop_body(&mut self, body: ExprId, done: &mut Join) {
        self.frame.enclosing.push(Enclosing::Loop { breaks: self.frame.fork(), continues: self.frame.fork() });
        self.expr(body, Want::Nothing);
        if let Some(Enclosing::Loop { breaks, mut continues }) = self.frame.enclosing.pop() {
            done.absorb(breaks);
            if !continues.arms.is_empty() {
                self.frame.leave(&mut continues, None);
                self.frame.resume(continues);
            }
        }
    }

    pub(super) fn leave_loop(&mut self, jump: Jump, span: Span) -> Typed {
        let Some(position) = self.frame.enclosing.iter().rposition(|it| matches!(it, Enclosing::Loop { .. })) else {
            let keyword = if jump == Jump::Break { "break" } else { "continue" };
            return self.error(Id::Misplaced, span, format!("there is no loop here to {keyword}"));
        };
        self.run_finally_blocks(position + 1);
        let mut innermost = self.frame.enclosing.remove(position);
        if let Enclosing::Loop { breaks, continues } = &mut innermost {
            self.frame.leave(if jump == Jump::Break { breaks } else { continues }, None);
        }
        self.frame.enclosing.insert(position, innermost);
        self.never()
    }

    pub(super) fn for_loop(&mut self, variable: Param, source: ExprId, body: ExprId) -> Typed {
        if let ExprKind::Const(source) = self.exprs[source].kind {
            return self.unrolled_loop(variable, source, body);
        }
        self.walk(variable, source, self.span(body), None, |this, done, _| this.loop_body(body, done));
        self.nothing()
    }

    pub(super) fn find(
        &mut self,
        variable: Param,
        [source, condition, found, otherwise]: [ExprId; 4],
        want: Want,
    ) -> Typed {
        let mut done = self.frame.fork();
        self.walk(variable, source, self.span(condition).to(self.span(found)), None, |body, _, _| {
            let rejected = body.condition(condition);
            body.arm(&mut done, found, want);
            body.frame.resume(rejected);
        });
        self.arm(&mut done, otherwise, want);
        self.join_results(done, want)
    }

    /// Runs `round`, whose source is `span`, for each element. It may assign the unnamed variable `gathered`.
    pub(super) fn walk(
        &mut self,
        variable: Param,
        source: ExprId,
        span: Span,
        gathered: Option<usize>,
        round: impl FnOnce(&mut Self, &mut Join, Typed),
    ) {
        let (mut done, source_span) = (self.frame.fork(), self.span(source));
        let declared = variable.ty.map(|ty| self.checker.value_type(&self.env, ty));
        self.scoped(span.end, |body| {
            let walk = body.start_walk(source, declared);
            let cursor = match walk {
                Walk::Range { next, .. } | Walk::Indexed { next, .. } | Walk::List { rest: next, .. } => Some(next),
                Walk::Iterator(_) => None,
            };
            let rounds = body.begin_loop(span, gathered.into_iter().chain(cursor));
            body.at(source_span);
            let mut element = body.next_element(walk, source_span, &mut done);
            if let Some(ty) = declared {
                element =
                    body.satisfy(element, Demand::new(ty, Purpose::Variable(variable.name.symbol)), variable.name.span);
            }
            body.scoped(span.end, |body| {
                body.declare(variable.name, Typed::new(element.value, element.ty));
                round(body, &mut done, element);
            });
            body.mark_round(variable.name.span);
            body.advance(walk);
            body.frame.end_loop(rounds);
        });
        self.frame.resume(done);
    }

    fn start_walk(&mut self, source: ExprId, element: Option<ClassId>) -> Walk {
        match self.exprs[source].kind {
            ExprKind::Parenthesised(inner) => return self.start_walk(inner, element),
            ExprKind::Binary { operator: BinaryOp::Range, left, right } => {
                let [start, end] =
                    [left, right].map(|end| self.check(end, ClassId::INT, Purpose::Described("the end of a range")));
                return Walk::Range { next: self.new_variable(None, start), end };
            }
            _ => {}
        }
        let hint = element.map(|element| self.checker.program.list_of(element));
        let (walked, span) = (self.expr(source, Want::like(hint)), self.span(source));
        let walked = self.require_present(walked, Use::Walk(span));
        let class = self.checker.upper_class(walked.ty);
        let class = if self.checker.program.element_of(class).is_some() { self.checker.widened(class) } else { class };
        self.at(span);
        if let Some(element) = self.checker.program.element_of(class) {
            let list = self.converted(walked, class);
            self.check_not_null(list, "cannot walk through null");
            return Walk::List { rest: self.new_variable(None, list), element };
        }
        if self.is_walked_by_index(class) {
            let zero = self.constant(Value::Int(0), ClassId::INT);
            return Walk::Indexed { next: self.new_variable(None, zero), source: walked };
        }
        if !self.may_understand(class, KnownOperation::Iterator.symbol(), 0) {
            let diagnostic =
                Diagnostic::error(Id::NotIterable, span, format!("cannot walk through {}", self.name_of(walked.ty)));
            let note =
                if class == ClassId::INT { "to count, write 0..n" } else { "it is no list, and has no iterator()" };
            return Walk::Iterator(self.report(diagnostic.note(note)));
        }
        Walk::Iterator(self.implied_send(walked, KnownOperation::Iterator, &[], span))
    }

    /// Whether the class itself declares an `iterator()` with the mark `@ByIndex`.
    fn is_walked_by_index(&mut self, class: ClassId) -> bool {
        self.checker.prepare_members(class);
        let iterator = self.checker.program[class].operations.get(&(KnownOperation::Iterator.symbol(), 0));
        iterator.and_then(template_of).is_some_and(|template| self.checker.has_mark(template, KnownClass::ByIndex))
    }

    fn implied_send(&mut self, receiver: Typed, operation: KnownOperation, args: &[Arg], span: Span) -> Typed {
        self.is_implied = true;
        let result = self.send(receiver, Name { symbol: operation.symbol(), span }, &[], args, Want::Any);
        self.is_implied = false;
        result
    }

    fn position(&self, slot: usize) -> Typed {
        Typed::new(self.frame.variables[slot].value, self.frame.variables[slot].ty)
    }

    fn next_element(&mut self, walk: Walk, span: Span, done: &mut Join) -> Typed {
        let has_more = match walk {
            Walk::Range { next, end } => self.prim(Prim::IntLess, &[self.position(next), end], ClassId::BOOL),
            Walk::Indexed { next, source } => {
                let length = self.implied_send(source, KnownOperation::Length, &[], span);
                self.prim(Prim::IntLess, &[self.position(next), length], ClassId::BOOL)
            }
            Walk::List { rest, .. } => {
                let is_empty = self.is_empty_list(self.position(rest));
                self.prim(Prim::Not, &[is_empty], ClassId::BOOL)
            }
            Walk::Iterator(iterator) => {
                let answer = self.implied_send(iterator, KnownOperation::HasNext, &[], span);
                self.satisfy(
                    answer,
                    Demand::new(ClassId::BOOL, Purpose::Result(KnownOperation::HasNext.symbol())),
                    span,
                )
            }
        };
        self.frame.branch(has_more.value, done);
        match walk {
            Walk::Range { next, .. } => self.position(next),
            Walk::Indexed { next, source } => {
                self.implied_send(source, KnownOperation::At, &[Arg::Checked(self.position(next), span)], span)
            }
            Walk::List { rest, element } => self.head(self.position(rest), element),
            Walk::Iterator(iterator) => self.implied_send(iterator, KnownOperation::Next, &[], span),
        }
    }

    fn advance(&mut self, walk: Walk) {
        let (slot, next) = match walk {
            Walk::Range { next, .. } | Walk::Indexed { next, .. } => {
                // The position is less than another Int, so it cannot overflow.
                let one = self.constant(Value::Int(1), ClassId::INT);
                (next, self.prim(Prim::WrappingAdd, &[self.position(next), one], ClassId::INT))
            }
            Walk::List { rest, .. } => (rest, self.tail(self.position(rest))),
            Walk::Iterator(_) => return,
        };
        self.frame.variables[slot].value = next.value;
    }

    pub(super) fn is_empty_list(&mut self, list: Typed) -> Typed {
        let empty = self.constant(Value::EMPTY_LIST, list.ty);
        self.prim(Prim::Identical, &[list, empty], ClassId::BOOL)
    }

    pub(super) fn head(&mut self, list: Typed, element: ClassId) -> Typed {
        let head = self.emit(Op::Load(FieldId::HEAD), &[list.value], ClassId::OBJ);
        self.converted(head, element)
    }

    pub(super) fn tail(&mut self, list: Typed) -> Typed {
        self.emit(Op::Load(FieldId::TAIL), &[list.value], list.ty)
    }
}
