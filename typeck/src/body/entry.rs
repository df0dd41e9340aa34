//! Each kind of template, from its source to its function.

use jmf_diagnostics::{Diagnostic, Id, Symbol};
use jmf_grammar::ast::{self, ExprId, ExprKind, Name, Statement};
use jmf_ir::{ClassId, Function, FunctionFlags, GlobalId, Op, Selector, TemplateId, Term, TypeList, ValueId};

use super::arguments::Arg;
use super::flow::Frame;
use super::variables::Locals;
use super::{Body, Demand, Purpose, Typed, Want};
use crate::Checker;
use crate::code::{Declared, Returns, Source};
use crate::items::{Definition, Entity, Env};

/// `None` after an error, and for an operation that has no body.
pub(crate) fn lower(checker: &mut Checker, template: TemplateId) -> Option<Function> {
    let is_strict = checker.items[checker.templates[template].env.module].is_strict;
    checker.with_strictness(is_strict, |checker| lower_source(checker, template))
}

fn lower_source(checker: &mut Checker, template: TemplateId) -> Option<Function> {
    let declared = checker.declared(template);
    let (name, source) = (checker.templates[template].name, checker.templates[template].source.clone());
    let mut body = Body::new(checker, &checker.templates[template].env.clone(), name);
    body.template = Some(template);
    body.type_params = body.checker.templates[template].params.clone();
    let inherited = FunctionFlags::INTERNAL | FunctionFlags::INTERNAL_MEMBER;
    body.closure_flags = body.checker.program.template_flags(template) & inherited;
    body.is_constructor = matches!(source, Source::Constructor(_));
    body.is_top_level = matches!(source, Source::Main);
    if declared.forwards_types {
        body.forwarded_types = TypeList::FORWARDED;
    }
    body.frame.code.function.result = declared.result_type();
    body.at(body.checker.templates[template].span);
    if body.is_worth_stepping_into(&source) {
        body.begin_marking();
    }
    let receiver = declared.receiver.map(|class| body.receive(template, class));

    match source {
        Source::Operation(operation) => body.operation(&operation, &declared)?,
        Source::Constructor(constructor) => body.constructor(&constructor, &declared, receiver?),
        Source::Initialiser { value, .. } => {
            body.expect_slots(receiver?.ty);
            let value = body.check(value, declared.result_type(), Purpose::Initialiser(name));
            body.give(value);
        }
        Source::ClassSlot { name, value } => {
            body.set(receiver?, name, Arg::Written(value), name.span);
            if body.is_broken && receiver?.ty == ClassId::CLASS && !body.checker.has_slot(ClassId::CLASS, name.symbol) {
                let note = format!(
                    "this sets a slot of the class object; an attribute has a type, as in {}:Int = …",
                    name.symbol
                );
                body.checker.reporter.replace_notes(name.span, note);
            }
            body.give_nothing();
        }
        Source::Constant { ty, value } => {
            let ty = ty.map(|ty| body.checker.value_type(&body.env, ty));
            body.constant_value(value, ty, Purpose::Variable(name));
        }
        Source::Argument { ty, value } => body.constant_value(value, ty, Purpose::TypeArgument),
        Source::Annotation { name, args } => body.annotation(name, &args),
        Source::Main => body.main(),
        Source::Closure { .. } | Source::Generated(_) => return None,
    }
    body.end_marking(body.frame.marking, template);
    let mut function = body.finish()?;
    if let Some(receiver) = receiver.filter(|it| function.types[it.value] != it.ty) {
        check_unboxing(&mut function, receiver.value);
    }
    Some(function)
}

/// An initialiser takes its receiver as an `Obj`, which is `null` in `Attribute.initial()`, and of another class if
/// that has borrowed the attribute.
fn check_unboxing(function: &mut Function, receiver: ValueId) {
    for inst in function.blocks.iter_mut().flat_map(|block| &mut block.insts) {
        if inst.op == Op::Convert && inst.args[0] == receiver && function.types[inst.result] != ClassId::DYN {
            inst.op = Op::Cast(None);
        }
    }
}

/// The type of a variable that has this value.
pub(crate) fn infer(checker: &mut Checker, env: &Env, value: ExprId) -> ClassId {
    checker.with_strictness(checker.items[env.module].is_strict, |checker| {
        let ty = Body::new(checker, env, "<top level>".into()).expr(value, Want::Any).ty;
        checker.widened(ty)
    })
}

impl<'a> Body<'a> {
    fn new(checker: &'a mut Checker, env: &Env, name: Symbol) -> Self {
        Body {
            exprs: checker.items[env.module].exprs.clone(),
            usage: checker.items.usage(env.module),
            is_strict: checker.items[env.module].is_strict,
            checks_boundary: checker.items[env.module].is_strict && !checker.items[env.module].is_library,
            checker,
            env: env.clone(),
            template: None,
            type_params: Vec::new(),
            closure_flags: FunctionFlags::empty(),
            is_constructor: false,
            constructor_name: None,
            is_top_level: false,
            forwarded_types: TypeList::EMPTY,
            frame: Frame::new(name),
            outer_frames: Vec::new(),
            locals: Locals::default(),
            constants: Default::default(),
            places: Default::default(),
            tests: Default::default(),
            nulls: Default::default(),
            finally_depth: 0,
            is_implied: false,
            is_replacing: false,
            receiver_place: None,
            seen_constants: None,
            is_broken: false,
        }
    }

    fn finish(self) -> Option<Function> {
        let is_sound = !self.is_broken && !self.frame.code.function.types.raw.contains(&ClassId::UNKNOWN);
        debug_assert!(is_sound || self.checker.reporter.errors() > 0, "a body is broken, and no error says why");
        is_sound.then(|| self.frame.code.finish())
    }

    fn receive(&mut self, template: TemplateId, class: ClassId) -> Typed {
        let representation = self.checker.receiver_representation(template, class);
        let value = self.frame.code.param(jmf_ir::BlockId::ENTRY, representation);
        let receiver = Typed { is_self: true, ..Typed::new(value, class) };
        match self.checker.templates[template].source {
            Source::ClassSlot { .. } => return receiver,
            // `Attribute.initial()` runs an initialiser without an instance.
            Source::Initialiser { .. } => {}
            _ => self.frame.code.function.has_receiver = true,
        }
        self.declare_self(receiver);
        receiver
    }

    pub(super) fn receive_params(&mut self, params: &[ast::Param], types: impl Iterator<Item = ClassId>) -> Vec<Typed> {
        let types: Vec<_> = types.map(|ty| self.seen(ty)).collect();
        let values: Vec<_> =
            types.into_iter().map(|ty| Typed::new(self.frame.code.param(jmf_ir::BlockId::ENTRY, ty), ty)).collect();
        for (param, &value) in params.iter().zip(&values) {
            self.declare(param.name, value);
        }
        values
    }

    fn operation(&mut self, operation: &ast::Operation, declared: &Declared) -> Option<()> {
        let Some(body) = operation.body else {
            if declared.receiver.is_none() && !self.checker.is_library(operation.span) {
                let diagnostic =
                    Diagnostic::error(Id::MissingBody, operation.name.span, format!("{} has no body", self.frame.name));
                self.report(diagnostic.note("only an operation of a class can be abstract"));
            }
            return None;
        };
        self.mark(operation.name.span);
        self.locals.scope_end = operation.span.end;
        self.receive_params(&operation.params, declared.params.iter().map(|&(_, ty)| ty));
        let demand = Demand::new(declared.result_type(), Purpose::Result(operation.name.symbol));
        let origin = operation.result.map(|ty| self.span(ty));
        self.function_body(body, Demand { is_self: declared.result == Returns::Receiver, origin, ..demand });
        Some(())
    }

    pub(super) fn function_body(&mut self, body: ExprId, result: Demand) {
        self.frame.result = Some(result);
        let value = self.result_value(body, result);
        self.give(value);
    }

    /// A result type of `Null` drops the value.
    pub(super) fn result_value(&mut self, value: ExprId, result: Demand) -> Typed {
        if result.ty != ClassId::NULL {
            return self.expr(value, Want::Exactly(result));
        }
        self.expr(value, Want::Nothing);
        self.nothing()
    }

    pub(super) fn give(&mut self, value: Typed) {
        if self.outer_frames.is_empty() {
            self.refuse_unfinished_instance();
        }
        self.frame.code.terminate(Term::Return(value.value));
    }

    fn give_nothing(&mut self) {
        let nothing = self.nothing();
        self.give(nothing);
    }

    fn constructor(&mut self, constructor: &ast::Operation, declared: &Declared, receiver: Typed) {
        self.mark(constructor.name.span);
        self.locals.scope_end = constructor.span.end;
        self.constructor_name = Some(constructor.name.span);
        self.expect_slots(receiver.ty);
        let values = self.receive_params(&constructor.params, declared.params.iter().map(|&(_, ty)| ty));
        if let Some(body) = constructor.body {
            return self.function_body(body, Demand::new(ClassId::NULL, Purpose::Result(constructor.name.symbol)));
        }
        // A buffer's constructor is only there to be checked against: allocation takes the length.
        if self.checker.program.buffer_element(receiver.ty).is_none() {
            for (param, value) in
                constructor.params.iter().zip(values).filter(|(_, value)| value.ty != ClassId::UNKNOWN)
            {
                self.set(receiver, param.name, Arg::Checked(value, param.name.span), param.name.span);
            }
        }
        self.give_nothing();
    }

    fn constant_value(&mut self, value: ExprId, ty: Option<ClassId>, purpose: Purpose) {
        let value = self.initial_value(value, ty, purpose);
        let boxed = self.emit(Op::Convert, &[value.value], ClassId::OBJ);
        self.give(boxed);
    }

    fn annotation(&mut self, name: Name, args: &[ExprId]) {
        let args: Vec<_> = args.iter().copied().map(Arg::Written).collect();
        let made = match self.checker.lookup(&self.env, name) {
            Some(Entity::Class(decl)) if self.checker.items[decl].params.is_empty() => {
                let class = self.class_value(self.checker.items[decl].class);
                self.send(class, Name { symbol: Selector::NEW.into(), ..name }, &[], &args, Want::Any)
            }
            Some(Entity::Broken) => self.unknown(),
            Some(_) => self.error(
                Id::NotAType,
                name.span,
                format!("an annotation names a class, which '{}' is not", name.symbol),
            ),
            None => {
                self.checker.report_unknown_name(&self.env, name, Id::UnknownType, "class", Vec::new());
                self.unknown()
            }
        };
        let boxed = self.converted(made, ClassId::OBJ);
        self.give(boxed);
    }

    fn main(&mut self) {
        for statement in self.checker.items[self.env.module].statements.clone().iter() {
            match (self.declared_global(statement), statement) {
                (Some(global), _) if self.checker.items.holds_value_of_entry(global) => self.keep_value(global),
                (Some(global), _) => self.initialise_global(global),
                (None, Statement::Expr(expr)) => _ = self.expr(*expr, Want::Nothing),
                (None, Statement::Destructure { pattern, value }) => self.initialise_globals(pattern, *value),
                // A second declaration of a name, which has been reported.
                (None, Statement::Variable(_)) => self.is_broken = true,
            }
        }
        self.give_nothing();
    }

    fn declared_global(&mut self, statement: &Statement) -> Option<GlobalId> {
        let name = match statement {
            Statement::Variable(binding) => binding.name,
            Statement::Destructure { .. } => return None,
            Statement::Expr(expr) => match self.exprs[*expr].kind {
                ExprKind::Assign { target, .. } if let ExprKind::Path(path) = &self.exprs[target].kind => path[0],
                _ => return None,
            },
        };
        self.global_declared_by(name)
    }

    fn global_declared_by(&self, name: Name) -> Option<GlobalId> {
        match self.checker.items.definitions(self.env.scope).get(&name.symbol) {
            Some(&Definition { entity: Entity::Global(global), span, .. }) if span == name.span => Some(global),
            _ => None,
        }
    }

    fn initialise_globals(&mut self, pattern: &ast::Pattern, value: ExprId) {
        for (name, value) in self.destructure(pattern, value) {
            let Some(global) = self.global_declared_by(name) else {
                self.is_broken = true;
                continue;
            };
            self.checker.items.set_global_type(&mut self.checker.program, global, value.ty);
            self.emit(Op::StoreGlobal(global), &[value.value], ClassId::NULL);
        }
    }

    /// The global gets the expression's own type, which is `Null` where that has no value.
    fn keep_value(&mut self, global: GlobalId) {
        let value = self.expr(self.checker.items.binding_of(global).value, Want::Any);
        let value = self.converted(value, value.ty);
        self.checker.items.set_global_type(&mut self.checker.program, global, value.ty);
        if !matches!(value.ty, ClassId::NULL | ClassId::NEVER) {
            self.emit(Op::StoreGlobal(global), &[value.value], ClassId::NULL);
        }
    }

    fn initialise_global(&mut self, global: GlobalId) {
        let binding = self.checker.items.binding_of(global);
        self.mark_line(binding.name.span);
        let ty = self.checker.expected_global_type(global);
        let value = self.initial_value(binding.value, ty, Purpose::Variable(binding.name.symbol));
        self.checker.items.set_global_type(&mut self.checker.program, global, value.ty);
        self.emit(Op::StoreGlobal(global), &[value.value], ClassId::NULL);
    }
}
