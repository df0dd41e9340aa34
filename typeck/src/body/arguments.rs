//! The arguments of a call: checking them, and inferring type arguments on the way.

use jmf_diagnostics::{Id, Span};
use jmf_grammar::ast::{ExprId, ExprKind};
use jmf_ir::ClassId;

use super::closures::Expectation;
use super::{Body, Demand, Purpose, Typed, Want};
use crate::code::{Callee, Returns};
use crate::types::{Inference, Substitution};

#[derive(Clone, Copy)]
pub(super) enum Arg {
    Written(ExprId),
    Checked(Typed, Span),
}

/// Arguments that have been evaluated, but not yet held against the parameters.
pub(super) struct Call {
    pub args: Vec<(Typed, Span)>,
    pub type_args: Vec<ClassId>,
    pub result: Returns,
    substitution: Substitution,
}

pub(super) fn written(args: &[ExprId]) -> Vec<Arg> {
    args.iter().copied().map(Arg::Written).collect()
}

impl Body<'_> {
    pub(super) fn argument(&mut self, arg: Arg, want: Want) -> (Typed, Span) {
        match (arg, want) {
            (Arg::Written(expr), _) => (self.expr(expr, want), self.span(expr)),
            (Arg::Checked(typed, span), Want::Exactly(demand)) => (self.satisfy(typed, demand, span), span),
            (Arg::Checked(typed, span), _) => (typed, span),
        }
    }

    pub(super) fn untyped_arguments(&mut self, args: &[Arg], want: Want) -> Vec<Typed> {
        args.iter().map(|&arg| self.argument(arg, want).0).collect()
    }

    /// After an error about the callee, finds those in the arguments.
    pub(super) fn abandon(&mut self, args: &[Arg]) -> Typed {
        self.untyped_arguments(args, Want::Like(ClassId::UNKNOWN));
        self.unknown()
    }

    pub(super) fn type_arguments(&mut self, written: &[ExprId]) -> Vec<ClassId> {
        let types: Vec<_> = written.iter().map(|&ty| self.checker.resolve_type(&self.env, ty)).collect();
        self.is_broken |= types.contains(&ClassId::UNKNOWN);
        types
    }

    pub(super) fn accepts_type_arguments(&mut self, callee: &Callee, explicit: &[ClassId], span: Span) -> bool {
        let declared = if callee.is_untyped_hook { 1 } else { callee.type_params.len() };
        if !explicit.is_empty() && explicit.len() != declared {
            let noun = if declared == 1 { "parameter" } else { "parameters" };
            let message = format!("{} has {declared} type {noun}, but is given {}", callee.name, explicit.len());
            self.error(Id::TypeArguments, span, message);
        }
        explicit.is_empty() || explicit.len() == declared
    }

    /// Closures come last, so that the other arguments can tell the types of their parameters. Making one has no
    /// effect, so the order cannot be seen.
    pub(super) fn arguments(&mut self, callee: &Callee, explicit: &[ClassId], args: &[Arg], want: Want) -> Call {
        let mut inference = Inference::new(callee, explicit);
        if let Some(wanted) = want.hint() {
            inference.expect(self.checker, wanted);
        }
        let mut order: Vec<_> = args.iter().zip(&callee.params).enumerate().collect();
        order.sort_by_key(|&(_, (&arg, _))| self.closure_in(arg).is_some());
        let mut checked = Vec::new();
        for (position, (&arg, &(_, param))) in order {
            let (typed, span) = match self.closure_in(arg) {
                Some(closure) => self.closure_argument(closure, param, &inference),
                None => {
                    let hint = inference.hint(self.checker, param).map(|ty| self.accepted_by(callee, param, ty));
                    self.argument(arg, Want::like(hint))
                }
            };
            inference.learn(self.checker, param, typed.ty);
            checked.push((position, (typed, span)));
        }
        checked.sort_by_key(|&(position, _)| position);

        let args: Vec<_> = checked.into_iter().map(|(_, arg)| arg).collect();
        let substitution = inference.substitution(self.checker);
        let is_spoilt = !callee.type_params.is_empty() && args.iter().any(|(arg, _)| arg.ty == ClassId::UNKNOWN);
        let result = match callee.result {
            Returns::Type(ty) if is_spoilt && self.checker.program[ty].is_generic => Returns::Type(ClassId::UNKNOWN),
            Returns::Type(_)
                if callee.is_untyped_hook
                    && let [ty] = *explicit =>
            {
                Returns::Type(self.checker.read_type(ty))
            }
            Returns::Type(ty) => Returns::Type(self.checker.substitute_value(ty, &substitution)),
            other => other,
        };
        let type_args = callee.type_params.iter().filter_map(|&param| substitution.get(param)).collect();
        Call { args, type_args, result, substitution }
    }

    /// A type argument is the caller's choice, so it holds even where the callee's file is not strict.
    fn accepted_by(&mut self, callee: &Callee, declared: ClassId, resolved: ClassId) -> ClassId {
        let is_chosen = matches!(self.checker.program[declared].kind, jmf_ir::ClassKind::Parameter { .. });
        self.accepted(resolved, callee.span.filter(|_| !is_chosen))
    }

    fn closure_in(&self, arg: Arg) -> Option<ExprId> {
        let Arg::Written(expr) = arg else { return None };
        match self.exprs[expr].kind {
            ExprKind::Parenthesised(inner) => self.closure_in(Arg::Written(inner)),
            ExprKind::Closure { .. } => Some(expr),
            _ => None,
        }
    }

    fn closure_argument(&mut self, closure: ExprId, param: ClassId, inference: &Inference) -> (Typed, Span) {
        let (exprs, span) = (self.exprs.clone(), self.span(closure));
        let ExprKind::Closure { params, result, body } = &exprs[closure].kind else {
            unreachable!("this is a closure")
        };
        let function = self.checker.program.function_parts(self.checker.program.without_null(param));
        let infers_result = function.is_some_and(|(_, result)| inference.is_unknown(self.checker, result));
        let expected = Expectation { ty: Some(inference.resolve(self.checker, param)), infers_result };
        let typed = self.closure(params, *result, *body, span, expected);
        self.is_broken |= typed.ty == ClassId::UNKNOWN;
        (typed, span)
    }

    /// Makes the arguments fit the parameters, or reports that they do not.
    pub(super) fn pass(&mut self, callee: &Callee, call: &Call, span: Span) -> Vec<Typed> {
        if let Err(message) = self.checker.check_bounds(&callee.type_params, &call.substitution) {
            self.error(Id::TypeArguments, span, message);
        }
        let pairs = call.args.iter().zip(&callee.params).enumerate();
        pairs
            .map(|(position, (&(typed, span), &(param, ty)))| {
                let resolved = self.checker.substitute_value(ty, &call.substitution);
                let ty = self.accepted_by(callee, ty, resolved);
                let purpose = Purpose::Argument { callee: callee.name, param, position };
                let origin = callee.param_span(&self.checker.templates, position);
                self.satisfy(typed, Demand::new(ty, purpose).declared_at(origin), span)
            })
            .collect()
    }
}
