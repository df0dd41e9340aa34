//! What a bare name means, and its value.

use jmf_diagnostics::{Diagnostic, Id, Symbol};
use jmf_grammar::ast::{ExprId, Name};
use jmf_ir::{ClassId, Hook, Op, TemplateId, Value};

use super::{Body, Typed};
use crate::Checker;
use crate::classes::PrimitiveMessage;
use crate::comptime::Answer;
use crate::ide::{Referent, Surroundings};
use crate::items::{Entity, Env, MemberKind};
use crate::types::Shadows;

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
            self.checker.notes.offer(name, || Surroundings::Bare {
                env: self.env.clone(),
                locals: self.locals.with_types(),
                class,
            });
            if let Some(local) = self.locals.find(name.symbol)
                && arity.is_none_or(|arity| !self.yields_to_operation(local, name, arity))
            {
                let (declared, ty) = (self.locals.name_of(local).span, self.locals.type_of(local));
                self.checker.mention(name, || Referent::Local { declared, ty });
                self.checker.lints.use_local(self.env.module, declared, name.span);
                let is_refused = self.refuse_variable(local, name.span);
                return if is_refused { Meaning::Global(Entity::Broken) } else { Meaning::Local(local) };
            }
            if let Some(param) = self.env.type_param(name.symbol) {
                return Meaning::TypeParam(param);
            }
            if class.is_some_and(|class| self.is_member(class, name, arity)) {
                return Meaning::Member;
            }
        }
        match self.checker.lookup_path(&self.env, path) {
            Some(entity) if arity.is_none() && class.is_some_and(|it| self.gives_way_to_slot(&entity, it, path[0])) => {
                self.checker.notes.forget(path[0].span);
                Meaning::Member
            }
            Some(entity) => Meaning::Global(entity),
            None if class.is_some() => Meaning::Member,
            None => Meaning::Unknown,
        }
    }

    /// A variable that cannot be called does not hide an operation of its name.
    fn yields_to_operation(&mut self, local: usize, name: Name, arity: usize) -> bool {
        !self.is_callable(self.locals.type_of(local))
            && (self
                .self_class()
                .is_some_and(|class| self.declares_operation(class, self.checker.member_name(name), arity))
                || matches!(self.checker.lookup(&self.env, name), Some(Entity::Operations(_))))
    }

    fn is_member(&mut self, class: ClassId, name: Name, arity: Option<usize>) -> bool {
        let member = self.checker.member_name(name);
        let is_member = match arity {
            Some(arity) => self.calls_operation(class, name, arity) || self.holds_function(class, member),
            None => self.checker.has_slot(class, member),
        };
        if !is_member {
            self.checker.vet_members(class, name.span);
        }
        // What a superclass keeps private does not hide a top-level name.
        let kind = arity.map_or(MemberKind::Slot(member), |arity| MemberKind::Operation(member, arity));
        is_member
            && (self.checker.keeper(&self.env, class, kind).is_none()
                || self.checker.items.find_visible(&self.env, name.symbol).is_none())
    }

    /// Whether a bare call means an operation of `self`. One that the class has gained leaves the name to a slot or a
    /// global that can be called so.
    pub(super) fn calls_operation(&mut self, class: ClassId, name: Name, arity: usize) -> bool {
        let member = self.checker.member_name(name);
        if !self.declares_operation(class, member, arity) {
            return false;
        }
        let program = &self.checker.program;
        let is_gained =
            program.find_operation(class, None, member, arity).is_some_and(|it| program.is_gained(class, it));
        !is_gained
            || self.checker.is_library(name.span)
            || !self.holds_function(class, member) && !self.is_callable_global(name, arity)
    }

    fn is_callable_global(&mut self, name: Name, arity: usize) -> bool {
        let ty = match self.checker.items.find_visible(&self.env, name.symbol).map(|it| it.entity.clone()) {
            Some(Entity::Operations(all)) => return all.iter().any(|&it| self.checker.templates[it].arity() == arity),
            Some(Entity::Class(_)) => return true,
            Some(Entity::Global(global)) => Some(self.checker.global_type(global)),
            Some(Entity::Const(id)) => self.checker.constant(id).map(|(_, ty)| ty),
            _ => None,
        };
        ty.is_some_and(|ty| self.is_callable(ty))
    }

    fn is_callable(&mut self, ty: ClassId) -> bool {
        let class = self.checker.upper_class(ty);
        matches!(class, ClassId::DYN | ClassId::UNKNOWN)
            || self.checker.program.is_function_type(class)
            || self.checker.is_subtype(class, ClassId::CLASSIFIER)
    }

    pub(super) fn declares_operation(&mut self, class: ClassId, name: Symbol, arity: usize) -> bool {
        self.checker.prepare_members(class);
        PrimitiveMessage::of(name, arity).is_some()
            || self.checker.program.find_operation(class, None, name, arity).is_some()
    }

    pub(super) fn holds_function(&mut self, class: ClassId, slot: Symbol) -> bool {
        if !self.checker.has_slot(class, slot) {
            return false;
        }
        let Answer::Type(ty) = self.checker.type_of_get(class, slot, None) else { return false };
        ty == ClassId::DYN || self.checker.program.is_function_type(self.checker.program.without_null(ty))
    }

    pub(super) fn path(&mut self, id: ExprId, path: &[Name]) -> Typed {
        let name = path[path.len() - 1];
        match self.meaning(path, None) {
            Meaning::Local(local) => {
                let value = self.read_local(local);
                self.checker.notes.narrow_local(name.span, value.ty);
                value
            }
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
                && !self.checker.overrides(class, Hook::TypeCheckGet, member)
                && !self.checker.overrides(class, Hook::TypeCheckSet, member)
                && !self.checker.classes.is_incomplete(class)
                && !self.checker.program.operation_keys(class).any(|(operation, _)| operation == member)
        })
    }

    pub(super) fn report_unknown(&mut self, name: Name, what: &str) -> Typed {
        let nearby = if self.checker.reporter.gives_hints() { self.nearby_names() } else { Vec::new() };
        self.checker.report_unknown_name(&self.env, name, Id::UnknownName, what, nearby);
        self.unknown()
    }

    /// The locals, and the members of `self`.
    fn nearby_names(&mut self) -> Vec<Symbol> {
        let mut names = self.locals.names();
        if let Some(class) = self.self_class() {
            names.extend(self.checker.slot_names(class));
            names.extend(self.checker.program.operation_keys(class).map(|(name, _)| name));
        }
        names
    }

    pub(super) fn global_value(&mut self, entity: &Entity, name: Name) -> Typed {
        match *entity {
            Entity::Class(decl) => self.class_value(self.checker.items[decl].class),
            Entity::Package(class, _) => self.class_value(class),
            Entity::Const(id) => match self.checker.constant(id) {
                Some((value, ty)) => self.constant(value, ty),
                None => self.unknown(),
            },
            Entity::Global(global) => {
                let ty = self.checker.global_type(global);
                self.at(name.span);
                self.refuse_unset_global(global, name, ty);
                let value = self.emit(Op::LoadGlobal(global), &[], ty);
                let place = self.global_place(global, name, value.ty);
                self.read_from(place, value, true)
            }
            Entity::Operations(ref templates) => self.operation_value(templates, name),
            Entity::Broken => self.unknown(),
        }
    }

    /// A top-level operation is a function, where it is clear which one is meant.
    fn operation_value(&mut self, templates: &[TemplateId], name: Name) -> Typed {
        let declared = self.checker.declared(templates[0]);
        if templates.len() > 1 || !declared.own_params.is_empty() || self.intrinsic_of(templates[0]).is_some() {
            let message = format!("'{}' is generic or has several arities, so it is not one function", name.symbol);
            let note = format!("wrap it, as in op(x:Int) = {}(x)", name.symbol);
            return self.report(Diagnostic::error(Id::NotCallable, name.span, message).note(note));
        }
        let params: Vec<_> = declared.params.iter().map(|&(_, ty)| ty).collect();
        let ty = self.checker.program.function_of(&params, declared.result_type());
        let function = self.checker.exact_instance(templates[0], &[]);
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
    pub(super) fn with_shadows<T>(&mut self, ask: impl FnOnce(&mut Checker, &Env, Shadows) -> T) -> T {
        let (class, locals) = (self.self_class(), &self.locals);
        ask(self.checker, &self.env, &mut |checker, name| match locals.find(name.symbol) {
            Some(local) => !locals.constant_of(local).is_some_and(|constant| constant.is_type),
            None => class.is_some_and(|class| checker.has_slot(class, checker.member_name(name))),
        })
    }
}
