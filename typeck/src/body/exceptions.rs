//! `throw` and `try`.

use jmf_diagnostics::{Id, Span};
use jmf_grammar::ast::{Catch, ExprId};
use jmf_ir::{ClassId, Prim};

use super::flow::{Enclosing, Join};
use super::{Body, Purpose, Typed, Want};

/// A `finally` block is copied to each exit, so one inside another multiplies the code.
const DEEPEST_FINALLY: usize = 6;

impl Body<'_> {
    pub(super) fn throw(&mut self, error: ExprId, span: Span) -> Typed {
        let error = self.check(error, ClassId::ERROR, Purpose::Described("what is thrown"));
        self.at(span);
        self.check_not_null(error, "cannot throw null");
        self.prim(Prim::Throw, &[error], ClassId::NEVER)
    }

    pub(super) fn try_finally(
        &mut self,
        body: ExprId,
        catches: &[Catch],
        finally: Option<ExprId>,
        want: Want,
    ) -> Typed {
        let Some(block) = finally else { return self.try_catch(body, catches, want) };
        let (mut done, mut normal, visible_locals) = (self.frame.fork(), self.frame.fork(), self.locals.len());
        self.frame.enclosing.push(Enclosing::Finally { block, visible_locals });
        let guarded = catches.iter().fold(self.span(body), |span, catch| span.to(self.span(catch.body)));
        let errors = self.protected(guarded, |this| {
            let result = this.try_catch(body, catches, want);
            this.frame.leave(&mut normal, Some(result));
        });
        self.frame.enclosing.pop();

        let result = self.join_results(normal, want);
        self.finally_block(block, visible_locals);
        self.frame.leave(&mut done, Some(result));

        let error = self.join_results(errors, Want::Any);
        self.finally_block(block, visible_locals);
        self.prim(Prim::Rethrow, &[error], ClassId::NEVER);
        self.join_results(done, want)
    }

    fn try_catch(&mut self, body: ExprId, catches: &[Catch], want: Want) -> Typed {
        if catches.is_empty() {
            return self.expr(body, want);
        }
        let mut done = self.frame.fork();
        let errors = self.protected(self.span(body), |this| this.arm(&mut done, body, want));
        let error = self.join_results(errors, Want::Any);
        for catch in catches {
            let ty = self.checker.value_type(&self.env, catch.ty);
            if !self.checker.is_subtype(ty, ClassId::ERROR) {
                let message = format!("only an Error can be caught, and {} is not one", self.name_of(ty));
                self.error(Id::TypeMismatch, self.span(catch.ty), message);
            }
            let mut other = self.frame.fork();
            let matches = self.is_instance(error, ty);
            self.frame.branch(matches.value, &mut other);
            self.scoped(self.span(catch.body).end, |this| {
                let caught = this.converted(error, ty);
                this.declare(catch.name, Typed::new(caught.value, ty));
                this.arm(&mut done, catch.body, want);
            });
            self.frame.resume(other);
        }
        self.prim(Prim::Rethrow, &[error], ClassId::NEVER);
        self.join_results(done, want)
    }

    /// Gives the paths on which `work`, which must end its own, throws; each has the error as its result.
    fn protected(&mut self, span: Span, work: impl FnOnce(&mut Self)) -> Join {
        let mut errors = self.frame.fork();
        self.frame.enclosing.push(Enclosing::Try { live: self.frame.variables.len(), handlers: Vec::new() });
        self.frame.start_block();
        let at_start = self.frame.facts.clone();
        work(self);
        self.frame.facts = at_start;
        self.forget_what_may_change(span);
        let Some(Enclosing::Try { handlers, .. }) = self.frame.enclosing.pop() else { return errors };
        self.frame.code.handler = None;
        for (handler, values) in handlers {
            let error = self.frame.code.param(handler, ClassId::ERROR);
            self.frame.code.enter(handler);
            self.frame.restore(&values);
            self.frame.leave(&mut errors, Some(Typed::new(error, ClassId::ERROR)));
        }
        errors
    }

    /// For a jump out of everything that encloses the code from this depth on.
    pub(super) fn run_finally_blocks(&mut self, depth: usize) {
        let mut left = Vec::new();
        while self.frame.enclosing.len() > depth {
            left.extend(self.frame.enclosing.pop());
            if let Some(&Enclosing::Finally { block, visible_locals }) = left.last() {
                self.frame.start_block();
                self.finally_block(block, visible_locals);
            }
        }
        self.frame.enclosing.extend(left.into_iter().rev());
    }

    fn finally_block(&mut self, block: ExprId, visible_locals: usize) {
        if self.finally_depth >= DEEPEST_FINALLY {
            let message = format!("more than {DEEPEST_FINALLY} finally blocks lie inside one another");
            self.error(Id::NestingTooDeep, self.span(block), message);
            return;
        }
        self.finally_depth += 1;
        self.locals.hidden.push(visible_locals..self.locals.len());
        self.expr(block, Want::Nothing);
        self.locals.hidden.pop();
        self.finally_depth -= 1;
    }
}
