//! Each name in a text, with the declaration that it stands for.

use jmf_diagnostics::{FileId, Span, Symbol};
use jmf_grammar::ast::{Name, Param};
use jmf_ir::{ClassId, Hook};
use rustc_hash::FxHashMap;

use super::notes::Referent;
use crate::Checker;
use crate::code::Source;
use crate::comptime::Answer;
use crate::items::{ClassDecl, Entity};

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Occurrence {
    pub span: Span,
    pub name: Symbol,
    pub role: Role,
    pub binding: Binding,
    pub is_declaration: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    Package,
    Class,
    Enum,
    TypeParameter,
    Parameter,
    Local,
    Global,
    Constant,
    Function,
    Slot,
    Operation,
    /// As of an enum.
    NamedValue,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binding {
    /// With the place of the name in the declaration.
    Declared(Span),
    /// A member that a hook makes, with the place of the class that it is made for.
    Made(Span),
    /// A member of a `Dyn`.
    Dynamic,
    /// An error hides it.
    Unknown,
}

pub(super) type Meaning = (Role, Binding);

/// Which member of a name is meant.
#[derive(Clone, Copy)]
pub(super) enum Shape {
    Slot,
    /// Of any arity, if none is given.
    Operation(Option<usize>),
}

impl Role {
    /// Whether only one declaration or statement can see such a name.
    pub fn is_local(self) -> bool {
        matches!(self, Role::TypeParameter | Role::Parameter | Role::Local)
    }
}

impl Shape {
    pub fn role(self) -> Role {
        if let Shape::Slot = self { Role::Slot } else { Role::Operation }
    }
}

impl Checker {
    /// The names that touch this place, whose code must have been checked.
    pub fn occurrences(&mut self, within: Span) -> Vec<Occurrence> {
        self.occurrences_where(within.file, |span, _| span.start <= within.end && within.start <= span.end)
    }

    pub(super) fn occurrences_where(
        &mut self,
        file: FileId,
        is_wanted: impl Fn(Span, &str) -> bool,
    ) -> Vec<Occurrence> {
        let names = jmf_grammar::names_in(file, &self.sources()[file].text);
        let mut reader = Reader {
            checker: self,
            file,
            names: &names,
            declared: FxHashMap::default(),
            scoped: Vec::new(),
            classes: Vec::new(),
        };
        reader.list_declarations();
        let mut found = Vec::new();
        for (position, &span) in names.iter().enumerate() {
            reader.checker.errand.poll();
            if is_wanted(span, reader.checker.sources().text(span)) && reader.checker.errand.covers(span) {
                let ((role, binding), name) = (reader.meaning(position), reader.name(position).symbol);
                let is_declaration = binding == Binding::Declared(span);
                found.push(Occurrence { span, name, role, binding, is_declaration });
            }
        }
        found
    }

    /// The places at which a class itself declares members of this name.
    pub(super) fn declared_members(&self, decl: &ClassDecl, name: Symbol, shape: Shape) -> Vec<Span> {
        let Shape::Operation(arity) = shape else {
            return Vec::from_iter(decl.attributes.get(&name).map(|(attribute, _)| attribute.name.span));
        };
        let operations = decl.operations.iter().map(|&template| &self.templates[template]);
        let fitting =
            operations.filter(|it| it.written_name() == name && arity.is_none_or(|arity| it.arity() == arity));
        fitting.map(|it| it.span).collect()
    }

    pub(super) fn inherited_member(&mut self, class: ClassId, name: Symbol, shape: Shape) -> Option<Span> {
        self.prepare_members(class);
        let mut decls = self.program[class].order.iter().filter_map(|&ancestor| self.decl_of(ancestor));
        decls.find_map(|decl| self.declared_members(&decl, name, shape).first().copied())
    }

    /// An operation must be known to exist.
    pub(super) fn member_binding(&mut self, class: ClassId, name: Symbol, shape: Shape) -> Binding {
        match class {
            ClassId::DYN => return Binding::Dynamic,
            ClassId::UNKNOWN => return Binding::Unknown,
            _ => {}
        }
        if let Some(declared) = self.inherited_member(class, name, shape) {
            return Binding::Declared(declared);
        }
        let order = self.program[class].order.clone();
        let owner = match shape {
            Shape::Operation(arity) => {
                let added = arity.and_then(|arity| self.program.find_operation(class, None, name, arity));
                let hook = |class| self.labels().hook_span(class, Hook::TypeCheckGenericSend);
                let hooked = || order.iter().copied().rfind(|&ancestor| hook(ancestor) == hook(class));
                added.map(|operation| operation.owner).or_else(hooked)
            }
            Shape::Slot if !matches!(self.type_of_get(class, name, None), Answer::Type(_)) => None,
            Shape::Slot => match self.origin_of_made_slot(class, name) {
                Some(declared) => return Binding::Declared(declared),
                None => order.iter().copied().rfind(|&ancestor| self.has_slot(ancestor, name)).or(Some(class)),
            },
        };
        let place = owner.and_then(|owner| self.program[self.program.declared_class(owner)].span);
        place.map_or(Binding::Unknown, Binding::Made)
    }

    /// A hook may copy an attribute, or let instances see a slot that the user has given their class.
    fn origin_of_made_slot(&mut self, class: ClassId, name: Symbol) -> Option<Span> {
        if let Some(attribute) = self.program[class].attributes.get(&name) {
            return attribute.span.filter(|&span| self.sources().text(span) == name.as_str());
        }
        self.inherited_member(self.program[class].metaclass, name, Shape::Slot).filter(|&span| !self.is_library(span))
    }

    pub(super) fn role_of(&self, entity: &Entity) -> Role {
        match *entity {
            Entity::Class(decl) if self.families.enum_values(self.items[decl].class).is_some() => Role::Enum,
            Entity::Class(_) => Role::Class,
            Entity::Operations(_) | Entity::Broken => Role::Function,
            Entity::Const(_) => Role::Constant,
            Entity::Global(_) => Role::Global,
            Entity::Package(..) => Role::Package,
        }
    }
}

/// Finds the meanings of the names of one file.
pub(super) struct Reader<'a> {
    pub checker: &'a mut Checker,
    pub file: FileId,
    pub names: &'a [Span],
    /// The names that stand in the heads of declarations.
    pub declared: FxHashMap<Span, Meaning>,
    /// The type parameters, each with its scope.
    pub scoped: Vec<(Name, Span)>,
    /// By the starts of their names.
    pub classes: Vec<(u32, ClassId)>,
}

impl Reader<'_> {
    pub fn name(&self, position: usize) -> Name {
        let span = self.names[position];
        Name { symbol: self.checker.sources().text(span).into(), span }
    }

    fn declare(&mut self, span: Span, role: Role) {
        self.declared.entry(span).or_insert((role, Binding::Declared(span)));
    }

    fn declare_type_params(&mut self, params: impl IntoIterator<Item = Name>, scope: Span) {
        for param in params {
            self.declare(param.span, Role::TypeParameter);
            self.scoped.push((param, scope));
        }
    }

    fn list_declarations(&mut self) {
        let (checker, file) = (&*self.checker, self.file);
        let definitions = checker.items.all_definitions().filter(|(_, it)| it.span.file == file);
        let definitions: Vec<_> = definitions.map(|(_, it)| (it.span, checker.role_of(&it.entity))).collect();
        let classes: Vec<_> = checker.items.class_decls().filter(|it| it.name.span.file == file).cloned().collect();
        definitions.into_iter().for_each(|(span, role)| self.declare(span, role));
        classes.iter().for_each(|decl| self.list_class(decl));
        for template in self.checker.templates.ids() {
            let template = &self.checker.templates[template];
            let Some(operation) = template.operation().filter(|_| template.span.file == file).cloned() else {
                continue;
            };
            let owner = template.owner.map(|owner| self.checker.items[owner].clone());
            match (&template.source, owner) {
                (Source::Constructor(_), Some(owner)) => {
                    self.declared.insert(operation.name.span, (Role::Class, Binding::Declared(owner.name.span)));
                    if operation.body.is_none() {
                        self.list_shorthand(&owner, &operation.params);
                    }
                }
                (_, Some(_)) => self.declare(operation.name.span, Role::Operation),
                (_, None) => self.declare(operation.name.span, Role::Function),
            }
            self.declare_type_params(operation.type_params.iter().map(|param| param.name), operation.span);
            operation.params.iter().for_each(|param| self.declare(param.name.span, Role::Parameter));
        }
    }

    fn list_class(&mut self, decl: &ClassDecl) {
        self.classes.push((decl.name.span.start, decl.class));
        decl.attributes.values().for_each(|(attribute, _)| self.declare(attribute.name.span, Role::Slot));
        let values = self.checker.families.enum_values(decl.class).unwrap_or_default().to_vec();
        values.iter().for_each(|value| self.declare(value.span, Role::NamedValue));
        let program = &self.checker.program;
        let params =
            decl.params.iter().filter_map(|&it| Some(Name { symbol: program[it].name, span: program[it].span? }));
        let end = self.checker.errand.outline(self.file).map_or(0, |it| it.unit_at(decl.name.span.start).range.end);
        self.declare_type_params(params.collect::<Vec<_>>(), Span { end, ..decl.name.span });
    }

    /// The parameters of a constructor without a body are the slots that it sets.
    fn list_shorthand(&mut self, owner: &ClassDecl, params: &[Param]) {
        if self.checker.errand.covers(owner.name.span) {
            for Param { name, .. } in params {
                let binding = self.checker.member_binding(owner.class, name.symbol, Shape::Slot);
                self.declared.insert(name.span, (Role::Slot, binding));
            }
        }
    }

    pub fn local(&self, declared: Span) -> Meaning {
        self.declared.get(&declared).copied().unwrap_or((Role::Local, Binding::Declared(declared)))
    }

    fn meaning(&mut self, position: usize) -> Meaning {
        let Name { symbol, span } = self.name(position);
        if let Some(&declared) = self.declared.get(&span) {
            return declared;
        }
        let checker = &mut *self.checker;
        match checker.notes.referent_at(span).cloned() {
            Some(Referent::Local { declared, .. }) => self.local(declared),
            Some(Referent::Global(entity, declared)) => (checker.role_of(&entity), Binding::Declared(declared)),
            Some(Referent::Slot { class: ClassId::UNKNOWN }) | None => self.guess(position),
            Some(Referent::Slot { class }) => (Role::Slot, checker.member_binding(class, symbol, Shape::Slot)),
            Some(Referent::Send { class, args, .. }) => {
                (Role::Operation, checker.member_binding(class, symbol, Shape::Operation(Some(args.len()))))
            }
            Some(Referent::RefusedSend { class }) => {
                let declared = checker.inherited_member(class, symbol, Shape::Operation(None));
                (Role::Operation, declared.map_or(Binding::Unknown, Binding::Declared))
            }
            Some(Referent::New { class, .. }) => {
                let own = checker.inherited_member(checker.program[class].metaclass, symbol, Shape::Operation(None));
                (Role::Operation, own.map_or(Binding::Unknown, Binding::Declared))
            }
            Some(Referent::NamedValue { family }) => (Role::NamedValue, checker.value_binding(family, symbol)),
        }
    }
}

impl Checker {
    pub(super) fn value_binding(&self, family: ClassId, name: Symbol) -> Binding {
        match self.families.enum_values(family) {
            Some(all) => {
                all.iter().find(|it| it.symbol == name).map_or(Binding::Unknown, |it| Binding::Declared(it.span))
            }
            None => Binding::Made(self.class_span(family)),
        }
    }
}
