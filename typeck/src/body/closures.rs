//! `op` expressions, and calls of function values.

use jmf_diagnostics::{Diagnostic, Id, Span, Symbol};
use jmf_grammar::ast::{ExprId, ExprKind, Param};
use jmf_ir::{Access, ClassId, KnownOperation, Op, Term};

use super::arguments::Arg;
use super::flow::{Frame, Join};
use super::null_errors::Use;
use super::{Body, Demand, Purpose, Typed, Want};
use crate::code::{Callee, Returns, Source};
use crate::report::{count_arguments, missing_type};

/// What the context expects of a closure.
#[derive(Clone, Copy)]
pub(super) struct Expectation {
    pub ty: Option<ClassId>,
    /// Whether the result in `ty` is only a guess, which the closure's own result replaces.
    pub infers_result: bool,
}

impl From<Want> for Expectation {
    fn from(want: Want) -> Self {
        Expectation { ty: want.hint(), infers_result: false }
    }
}

impl Body<'_> {
    pub(super) fn closure(
        &mut self,
        params: &[Param],
        result: Option<ExprId>,
        body: ExprId,
        span: Span,
        expected: Expectation,
    ) -> Typed {
        let expected_ty = expected.ty.map(|ty| self.checker.program.without_null(ty));
        let expected = Expectation { ty: expected_ty.map(|ty| self.seen(ty)), ..expected };
        let function = expected.ty.and_then(|ty| self.checker.program.function_parts(ty));
        let types = self.closure_params(params, expected.ty, span);
        let expected_result = function.map(|(_, result)| result);
        let is_block = matches!(self.exprs[body].kind, ExprKind::Block(_));
        let result = match result {
            Some(written) => Some(self.checker.value_type(&self.env, written)),
            None if expected.infers_result => None,
            None => expected_result.or(is_block.then_some(ClassId::NULL)),
        };

        let (inner, result) = self.in_inner_frame("op", span, |this| {
            this.receive_params(params, types.iter().copied());
            let Some(result) = result else { return this.inferred_body(body, expected_result) };
            this.function_body(body, Demand::new(result, Purpose::Result("the op".into())));
            result
        });

        let captured: Vec<_> = inner.captures.iter().map(|&(local, _)| self.capture(local)).collect();
        let ty = self.checker.program.function_of(&types, result);
        let function = self.closure_function(inner, result, span);
        self.emit(Op::Closure(function), &captured, ty)
    }

    /// Writes a function inside the one at hand. `keyword` says in stack traces what it is.
    pub(super) fn in_inner_frame<T>(
        &mut self,
        keyword: &str,
        span: Span,
        work: impl FnOnce(&mut Self) -> T,
    ) -> (Frame, T) {
        let name = self.outer_frames.first().unwrap_or(&self.frame).name;
        let mut inner = Frame::new(format!("{keyword} in {name}").into());
        inner.facts = self.lasting_facts();
        self.outer_frames.push(std::mem::replace(&mut self.frame, inner));
        self.begin_marking();
        self.at(span);
        let result = self.scoped(span.end, work);
        let Some(outer) = self.outer_frames.pop() else { unreachable!("the frame was pushed above") };
        (std::mem::replace(&mut self.frame, outer), result)
    }

    fn closure_params(&mut self, params: &[Param], expected: Option<ClassId>, span: Span) -> Vec<ClassId> {
        let written = self.checker.param_types(&self.env, params);
        let Some(untyped) = written.iter().position(Option::is_none) else {
            return written.into_iter().flatten().collect();
        };
        let given = expected.and_then(|ty| self.checker.program.function_parts(ty)).map(|(given, _)| given);
        let given = match (given, expected) {
            (Some(given), _) if given.len() == params.len() => given,
            (None, Some(ty @ (ClassId::DYN | ClassId::UNKNOWN))) => vec![ty; params.len()],
            (Some(_), Some(ty)) => {
                let count = count_arguments(&[params.len()]);
                self.error(Id::TypeMismatch, span, format!("this op takes {count}, so it is no {}", self.name_of(ty)));
                vec![ClassId::UNKNOWN; params.len()]
            }
            _ => {
                self.checker.report(missing_type(params[untyped].name));
                vec![ClassId::UNKNOWN; params.len()]
            }
        };
        written.into_iter().zip(given).map(|(written, given)| written.unwrap_or(given)).collect()
    }

    fn inferred_body(&mut self, body: ExprId, hint: Option<ClassId>) -> ClassId {
        let hint = hint.filter(|&hint| hint != ClassId::OBJ);
        self.frame.returns = Some(Join::default());
        let last = self.expr(body, Want::like(hint));
        let mut returns = self.frame.returns.take().unwrap_or_default();
        self.frame.leave(&mut returns, Some(last));
        let ty = self.join_type(&returns, hint);
        let ty = if ty == ClassId::NEVER { hint.unwrap_or(ClassId::NULL) } else { self.outside_constants(ty) };
        for arm in returns.arms {
            self.frame.code.resume(arm.block);
            let value = arm.result.map(|result| self.frame.code.convert(result.value, ty));
            self.frame.code.terminate(value.map_or(Term::Unreachable, Term::Return));
        }
        ty
    }

    pub(super) fn closure_function(&mut self, mut frame: Frame, result: ClassId, span: Span) -> jmf_ir::FuncId {
        self.mark_captures(&mut frame);
        frame.code.function.result = result;
        let function = frame.code.finish();
        self.is_broken |= function.types.raw.contains(&ClassId::UNKNOWN);

        let id =
            self.checker.templates.add(frame.name, span, &self.env, Source::Closure { captures: frame.captures.len() });
        self.checker.templates.set_flags(&mut self.checker.program, id, self.closure_flags);
        self.end_marking(frame.marking, id);
        self.checker.templates.define_closure(id, &self.type_params, function, !self.is_broken);
        self.checker.exact_instance(id, &self.type_params)
    }

    pub(super) fn call_value(&mut self, function: Typed, name: Symbol, args: &[Arg], span: Span) -> Typed {
        let function = self.require_present(function, Use::Call(span));
        let class = self.checker.upper_class(function.ty);
        let (args, result) = match self.checker.program.function_parts(class) {
            Some((params, result)) if params.len() == args.len() => {
                let callee = Callee::of_function(name, &params, Returns::Type(result));
                let call = self.arguments(&callee, &[], args, Want::Any);
                (self.pass(&callee, &call, span), result)
            }
            _ if matches!(class, ClassId::DYN | ClassId::NEVER) => {
                (self.untyped_arguments(args, Want::Like(ClassId::DYN)), ClassId::DYN)
            }
            _ if class == ClassId::UNKNOWN => return self.abandon(args),
            Some((params, _)) => {
                let count = count_arguments(&[params.len()]);
                self.error(Id::ArgumentCount, span, format!("{name} takes {count}, but is given {}", args.len()));
                return self.abandon(args);
            }
            None => {
                let message = format!("{name} is {}, which is not a function", self.name_of(function.ty));
                let class = self.class_for(function);
                let is_indexed =
                    self.checker.program.find_operation(class, None, KnownOperation::At.symbol(), args.len()).is_some();
                let hint = is_indexed.then(|| "to take an element, use square brackets".to_owned());
                self.report(Diagnostic::error(Id::NotCallable, span, message).notes(hint));
                return self.abandon(args);
            }
        };
        self.at(span);
        let selector = self.selector(Access::Call, None, &args, result);
        self.access(selector, function, &args)
    }
}
