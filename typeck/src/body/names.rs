//! Bare names, and calls that start with one.

use jmf_diagnostics::{Diagnostic, Id, Span, Symbol};
use jmf_grammar::ast::{ExprId, ExprKind, Name};
use jmf_ir::{Applied, ClassId, Op, TemplateId, Value};

use super::arguments::{Arg, written};
use super::{Body, Purpose, Typed, Want};
use crate::Checker;
use crate::classes::is_primitive_message;
use crate::editor::{Referent, Surroundings};
use crate::scopes::Entity;
use crate::templates::Returns;
use crate::type_syntax::Shadows;

pub(super) enum Meaning {
    Local(usize),
    TypeParam(ClassId),
    /// A member of `self`, or a name that nothing else explains.
    Member,
    Global(Entity),
    Unknown,
}

impl Body<'_> {
    pub(super) fn self_class(&self) -> Option<ClassId> {
        self.locals.find("self".into()).map(|local| self.locals.type_of(local))
    }

    /// With an arity, the name is being called.
    pub(super) fn meaning(&mut self, path: &[Name], arity: Option<usize>) -> Meaning {
        let class = self.self_class().filter(|_| path.len() == 1);
        if let [name] = *path {
            self.checker.offer(name, || Surroundings::Bare {
                env: self.env.clone(),
                locals: self.locals.with_types(),
                class,
            });
            if let Some(local) = self.locals.find(name.symbol)
                && arity.is_none_or(|arity| !self.yields_to_operation(local, name, arity))
            {
                let (declared, ty) = (self.locals.name_of(local).span, self.locals.type_of(local));
                self.checker.mention(name, |_| Referent::Local { declared, ty });
                return Meaning::Local(local);
            }
            if let Some(param) = self.env.type_param(name.symbol) {
                return Meaning::TypeParam(param);
            }
            if class.is_some_and(|class| self.is_member(class, name, arity)) {
                return Meaning::Member;
            }
        }
        match self.checker.lookup_path(&self.env, path) {
            Some(entity) => Meaning::Global(entity),
            None if class.is_some() => Meaning::Member,
            None => Meaning::Unknown,
        }
    }

    /// A variable that cannot be called does not hide an operation of its name.
    fn yields_to_operation(&mut self, local: usize, name: Name, arity: usize) -> bool {
        let class = self.checker.upper_class(self.locals.type_of(local));
        let is_callable = matches!(class, ClassId::DYN | ClassId::UNKNOWN)
            || self.checker.program.is_function_type(class)
            || self.checker.is_subtype(class, ClassId::CLASSIFIER);
        !is_callable
            && (self
                .self_class()
                .is_some_and(|class| self.declares_operation(class, self.checker.member_name(name), arity))
                || matches!(self.checker.lookup(&self.env, name), Some(Entity::Operations(_))))
    }

    fn is_member(&mut self, class: ClassId, name: Name, arity: Option<usize>) -> bool {
        let member = self.checker.member_name(name);
        let Some(arity) = arity else { return self.checker.has_slot(class, member) };
        self.declares_operation(class, member, arity) || self.holds_function(class, member)
    }

    fn declares_operation(&mut self, class: ClassId, name: Symbol, arity: usize) -> bool {
        self.checker.prepare_members(class);
        is_primitive_message(name.as_str(), arity)
            || self.checker.program.find_operation(class, None, name, arity).is_some()
    }

    pub(super) fn holds_function(&mut self, class: ClassId, slot: Symbol) -> bool {
        self.checker.has_slot(class, slot)
            && matches!(self.checker.type_of_get(class, slot, None), crate::hooks::Answer::Type(ty) if ty == ClassId::DYN || self.checker.program.is_function_type(ty))
    }

    pub(super) fn path(&mut self, id: ExprId, path: &[Name]) -> Typed {
        let name = path[path.len() - 1];
        match self.meaning(path, None) {
            Meaning::Local(local) => self.read_local(local),
            Meaning::TypeParam(param) => self.class_value(param),
            Meaning::Member if self.is_unexplained(name) => self.report_unknown(name, "variable or slot"),
            Meaning::Member => {
                let receiver = self.self_value(name.span);
                self.get(receiver, name)
            }
            Meaning::Global(Entity::Class(_)) => self.type_value(id),
            Meaning::Global(entity) => self.global_value(&entity, name),
            Meaning::Unknown => self.report_unknown(name, "variable"),
        }
    }

    /// Whether a bare name is no slot either, with no hook that could say otherwise.
    pub(super) fn is_unexplained(&mut self, name: Name) -> bool {
        let member = self.checker.member_name(name);
        self.self_class().is_some_and(|class| {
            !self.checker.has_slot(class, member)
                && !self.checker.overrides(class, "typeCheckGet", 1, member)
                && !self.checker.overrides(class, "typeCheckSet", 2, member)
                && !self.checker.is_incomplete(class)
                && !self.checker.operation_keys(class).any(|(operation, _)| operation == member)
        })
    }

    pub(super) fn report_unknown(&mut self, name: Name, what: &str) -> Typed {
        let mut nearby = self.locals.names();
        nearby.extend(self.self_class().map(|class| self.checker.slot_names(class)).unwrap_or_default());
        nearby.extend(
            self.self_class().iter().flat_map(|&class| self.checker.operation_keys(class)).map(|(name, _)| name),
        );
        self.checker.report_unknown_name(&self.env, name, Id::UnknownName, what, nearby);
        self.unknown()
    }

    fn global_value(&mut self, entity: &Entity, name: Name) -> Typed {
        match *entity {
            Entity::Class(decl) => self.class_value(self.checker.class_decls[decl].class),
            Entity::Package(class, _) => self.class_value(class),
            Entity::Const(id) => match self.checker.constant(id) {
                Some((value, ty)) => self.constant(value, ty),
                None => self.unknown(),
            },
            Entity::Global(global) => {
                let ty = self.checker.global_type(global);
                self.at(name.span);
                self.emit(Op::LoadGlobal(global), &[], ty)
            }
            Entity::Operations(ref templates) => self.operation_value(templates, name),
            Entity::Broken => self.unknown(),
        }
    }

    /// A top-level operation is a function, where it is clear which one is meant.
    fn operation_value(&mut self, templates: &[TemplateId], name: Name) -> Typed {
        let declared = self.checker.declared(templates[0]);
        if templates.len() > 1 || !declared.own_params.is_empty() || self.is_intrinsic(templates[0]) {
            let message = format!("'{}' is generic or has several arities, so it is not one function", name.symbol);
            let note = format!("wrap it, as in op(x:Int) = {}(x)", name.symbol);
            return self.report(Diagnostic::error(Id::NotCallable, name.span, message).note(note));
        }
        let params: Vec<_> = declared.params.iter().map(|&(_, ty)| ty).collect();
        let ty = self.checker.program.function_of(&params, declared.result_type());
        let function = self.checker.function_of(templates[0], &[]);
        match self.checker.closure_of(function) {
            Ok(closure) if ty != ClassId::UNKNOWN => self.constant(closure, ty),
            _ => self.unknown(),
        }
    }

    pub(super) fn type_value(&mut self, ty: ExprId) -> Typed {
        let class = self.checker.resolve_type(&self.env, ty);
        self.class_value(class)
    }

    pub(super) fn class_value(&mut self, class: ClassId) -> Typed {
        if class == ClassId::UNKNOWN {
            return self.unknown();
        }
        let metaclass = self.checker.metaclass_of(class);
        self.constant(Value::Class(class), metaclass)
    }

    /// Asks a question about an expression as a type, telling it which names are variables or slots here.
    pub(super) fn with_shadows<T>(&mut self, ask: impl FnOnce(&mut Checker, &crate::scopes::Env, Shadows) -> T) -> T {
        let (class, locals) = (self.self_class(), &self.locals);
        ask(self.checker, &self.env, &mut |checker, name| {
            locals.find(name.symbol).is_some()
                || class.is_some_and(|class| checker.has_slot(class, checker.member_name(name)))
        })
    }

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
        if !self.declares_operation(receiver.ty, member, args.len()) && self.holds_function(receiver.ty, member) {
            let function = self.get(receiver, name);
            return self.call_value(function, name.symbol, &written(args), name.span);
        }
        let is_named = self.checker.operation_keys(receiver.ty).any(|(operation, _)| operation == member);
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
            return self.written_send(function, Name { symbol: "new".into(), ..name }, type_args, args, want);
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
        let Some(template) = self.checker.choose_overload(templates, args.len(), name.span) else {
            return self.abandon(&args);
        };
        let callee = self.checker.declared_callee(template, &[]);
        if !self.accepts_type_arguments(&callee, &explicit, name.span) {
            return self.abandon(&args);
        }
        let call = self.arguments(&callee, &explicit, &args, want);
        let args = self.pass(&callee, &call, name.span);
        let Returns::Type(result) = call.result else { return self.unknown() };
        self.at(name.span);
        if self.is_intrinsic(template) {
            return self.intrinsic(name.symbol.as_str(), &call.type_args, &args, result);
        }
        let function = self.checker.function_of(template, &call.type_args);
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
        let name = Name { symbol: "at".into(), span: Span { start: self.span(receiver).end, ..span } };
        let receiver = self.expr(receiver, Want::Any);
        self.send(receiver, name, &[], &[Arg::Written(index)], want)
    }
}
