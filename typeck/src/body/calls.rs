//! `f(…)`, which calls an operation or a function, makes an instance, or applies a type; and `e[i]`.

use jmf_diagnostics::{Diagnostic, Id, Span};
use jmf_grammar::ast::{ExprId, ExprKind, Name};
use jmf_ir::{Applied, ClassId, KnownOperation, Op, Selector, TemplateId};

use super::arguments::{Arg, written};
use super::hooked_calls::Asked;
use super::names::Meaning;
use super::{Body, Purpose, Typed, Want};
use crate::code::Returns;
use crate::items::Entity;

impl Body<'_> {
    pub(super) fn call(
        &mut self,
        id: ExprId,
        callee: ExprId,
        type_args: &[ExprId],
        args: &[ExprId],
        want: Want,
    ) -> Typed {
        let (exprs, span) = (self.exprs.clone(), self.span(callee));
        let ExprKind::Path(path) = &exprs[callee].kind else {
            let function = self.expr(callee, Want::Any);
            return self.call_or_construct(function, Name { symbol: "this".into(), span }, type_args, args, want);
        };
        let name = path[path.len() - 1];
        let function = match self.meaning(path, Some(args.len())) {
            Meaning::Local(local) => self.read_local(local),
            Meaning::TypeParam(param) => self.class_value(param),
            Meaning::Member => return self.call_member(name, type_args, args, want),
            Meaning::Global(Entity::Operations(templates)) if self.gives_way_by_arity(&templates, name, args.len()) => {
                self.checker.notes.forget(name.span);
                return self.call_member(name, type_args, args, want);
            }
            Meaning::Global(Entity::Operations(templates)) => {
                return self.call_operation(&templates, name, type_args, args, want);
            }
            Meaning::Global(entity) => match self.checker.applicable(&entity) {
                Some(applied) => return self.application(id, applied, args),
                None => self.global_value(&entity, name),
            },
            Meaning::Unknown => self.report_unknown(name, "operation or class"),
        };
        self.call_or_construct(function, name, type_args, args, want)
    }

    fn call_member(&mut self, name: Name, type_args: &[ExprId], args: &[ExprId], want: Want) -> Typed {
        let (receiver, member) = (self.self_value(name.span), self.checker.member_name(name));
        if !self.calls_operation(receiver.ty, name, args.len()) && self.holds_function(receiver.ty, member) {
            let function = self.get(receiver, name);
            return self.call_value(function, name.symbol, &written(args), name.span);
        }
        let is_named = self.checker.program.operation_keys(receiver.ty).any(|(operation, _)| operation == member);
        let is_named = is_named || self.nullability_operation(receiver.ty, name).is_some();
        if !is_named && !self.may_understand(receiver.ty, member, args.len()) {
            self.report_unknown(name, "operation or class");
            return self.abandon(&written(args));
        }
        self.written_send(receiver, name, type_args, args, want)
    }

    fn call_or_construct(
        &mut self,
        function: Typed,
        name: Name,
        type_args: &[ExprId],
        args: &[ExprId],
        want: Want,
    ) -> Typed {
        let class = self.checker.upper_class(function.ty);
        if self.checker.link_class(class).is_ok() && self.checker.program.is_metaclass(class) {
            return self.written_send(function, Name { symbol: Selector::NEW.into(), ..name }, type_args, args, want);
        }
        if !type_args.is_empty() && function.ty != ClassId::UNKNOWN {
            let diagnostic =
                Diagnostic::error(Id::TypeArguments, name.span, format!("{} takes no type arguments", name.symbol));
            self.report(diagnostic.note("to call an element, write (functions[i])(…)"));
            return self.abandon(&written(args));
        }
        self.call_value(function, name.symbol, &written(args), name.span)
    }

    fn call_operation(
        &mut self,
        templates: &[TemplateId],
        name: Name,
        type_args: &[ExprId],
        args: &[ExprId],
        want: Want,
    ) -> Typed {
        let (explicit, args) = (self.type_arguments(type_args), written(args));
        let variadic = self.variadic_among(templates, args.len());
        let Some(template) = variadic.or_else(|| self.checker.choose_overload(templates, args.len(), name.span)) else {
            return self.abandon(&args);
        };
        self.checker.notes.choose_overload(name.span, self.checker.templates[template].span);
        let callee = self.checker.declared_callee(template, &[]);
        if !self.accepts_type_arguments(&callee, &explicit, name.span) {
            return self.abandon(&args);
        }
        let args = match self.prepare_call(template, &callee, name, &explicit, args, want) {
            Asked::Replaced(result) => return result,
            Asked::Unchanged(args) => args,
        };
        let call = self.arguments(&callee, &explicit, &args, want);
        let args = self.pass(&callee, &call, name.span);
        let Returns::Type(result) = call.result else { return self.unknown() };
        self.at(name.span);
        if let Some(intrinsic) = self.intrinsic_of(template) {
            return self.intrinsic(intrinsic, &call.type_args, &args, result);
        }
        let function = self.checker.exact_instance(template, &call.type_args);
        self.emit(Op::Call(function), &args.iter().map(|arg| arg.value).collect::<Vec<_>>(), result)
    }

    fn application(&mut self, id: ExprId, applied: Applied, args: &[ExprId]) -> Typed {
        if self.with_shadows(|checker, env, shadows| checker.is_type(env, id, shadows)) {
            return self.type_value(id);
        }
        let Some(params) = self.checker.application_params(applied, args.len(), self.span(id)) else {
            return self.abandon(&written(args));
        };
        let args: Vec<_> =
            args.iter().zip(params).map(|(&arg, ty)| self.check(arg, ty, Purpose::TypeArgument)).collect();
        self.computed_application(applied, &args, self.span(id))
    }

    pub(super) fn computed_application(&mut self, applied: Applied, args: &[Typed], span: Span) -> Typed {
        let args: Vec<_> = args.iter().map(|&arg| self.converted(arg, ClassId::OBJ).value).collect();
        self.at(span);
        self.emit(Op::Apply(applied), &args, ClassId::CLASS)
    }

    pub(super) fn index(&mut self, receiver: ExprId, index: ExprId, span: Span, want: Want) -> Typed {
        let name = Name { symbol: KnownOperation::At.symbol(), span: Span { start: self.span(receiver).end, ..span } };
        let receiver = self.expr(receiver, Want::Any);
        self.send(receiver, name, &[], &[Arg::Written(index)], want)
    }
}
