//! Lists what could stand in place of one name.

use indexmap::IndexSet;
use jmf_diagnostics::{Span, Symbol};
use jmf_grammar::ast::Name;
use jmf_ir::{ClassId, Hook, Selector};
use rustc_hash::FxHashSet;

use super::descriptions::{Describer, Description, NameKind};
use super::notes::{Referent, Surroundings};
use super::{Errand, Parses};
use crate::code::{Source, Template};
use crate::comptime::name_in;
use crate::items::{Definition, Entity, Env, Extent, Items, Loader, SourcePath, Text, check_additions, load_program};
use crate::{Checker, Options};

/// What the caller of [`complete`] writes where the user is typing.
pub const CURSOR_NAME: &str = "theNameBeingTyped";

/// Every object answers these, though no class declares them.
const PRIMITIVE_MESSAGES: [&str; 5] = [
    "of():Class",
    "get[T](name:Str):T",
    "set(name:Str, value:Obj):Self",
    "send[T](name:Str, args:[Obj]):T",
    "slots():[Slot]",
];

/// The text has [`CURSOR_NAME`] at `offset`. Only the body that holds it is checked, with what that needs. `None` if
/// the checker never came to the name, as in a statement that does not parse.
pub fn complete(
    root: SourcePath,
    text: Text,
    offset: u32,
    loader: &dyn Loader,
    options: Options,
) -> Option<Vec<Description>> {
    let mut checker = Checker::new(options);
    checker.errand = Errand::new(Parses::default(), None);
    load_program(&mut checker, root, text, loader);
    checker.completions(offset)
}

impl Checker {
    /// Like [`complete`], for a program that is only loaded.
    pub fn completions(&mut self, offset: u32) -> Option<Vec<Description>> {
        self.ask_at_cursor(offset, |describer, surroundings| describer.candidates(surroundings))
    }

    /// What a call of `name` could mean, if that stood in place of the [`CURSOR_NAME`] at `offset`.
    pub fn signatures(&mut self, offset: u32, name: &str) -> Option<Vec<Description>> {
        self.ask_at_cursor(offset, |describer, surroundings| describer.callees(surroundings, name.into()))
    }

    fn ask_at_cursor(
        &mut self,
        offset: u32,
        ask: impl FnOnce(&mut Describer, Surroundings) -> Vec<Description>,
    ) -> Option<Vec<Description>> {
        self.ask_in_additions(offset, 0, |checker, span| checker.check_around(&[span]), ask)
    }

    /// Like `completions`, in an entry of a session, which has added what lies beyond `old`.
    pub(crate) fn completions_in_entry(&mut self, offset: u32, old: Extent) -> Option<Vec<Description>> {
        let check = |checker: &mut Checker, _| check_additions(checker, old, |_, _| {});
        self.ask_in_additions(offset, old.templates, check, |describer, surroundings| {
            describer.candidates(surroundings)
        })
    }

    fn ask_in_additions(
        &mut self,
        offset: u32,
        first_template: usize,
        check_around: impl FnOnce(&mut Checker, Span),
        ask: impl FnOnce(&mut Describer, Surroundings) -> Vec<Description>,
    ) -> Option<Vec<Description>> {
        let span = Span { file: self.root_file(), start: offset, end: offset + CURSOR_NAME.len() as u32 };
        self.notes.place_cursor(span);
        let holder = self.templates.ids_from(first_template).find(|&id| holds(&self.items, &self.templates[id], span));
        holder.map(|template| self.template_body(template));
        let surroundings = self.notes.take_surroundings().or_else(|| {
            check_around(self, span);
            self.notes.take_surroundings()
        })?;
        let viewer = holder.and_then(|template| self.templates[template].env.self_type);
        let mut found = ask(&mut Describer { checker: self }, surroundings);
        let is_name = |name: &str| name != CURSOR_NAME && name.starts_with(|it: char| it.is_alphabetic() || it == '_');
        found.retain(|it| is_name(it.name.as_str()) && !jmf_mop::is_hidden(it.name.as_str()));
        let private = self.items.private_to_others(viewer);
        found.retain(|it| it.declared.is_none_or(|declared| !private.contains(&declared)));
        Some(found)
    }
}

fn holds(items: &Items, template: &Template, inner: Span) -> bool {
    let outer = match template.source {
        Source::Operation(ref operation) | Source::Constructor(ref operation) => operation.span,
        Source::Initialiser { value, .. } | Source::ClassSlot { value, .. } | Source::Constant { value, .. } => {
            items.span_of(&template.env, value)
        }
        _ => return false,
    };
    outer.file == inner.file && (outer.start..outer.end).contains(&inner.start)
}

impl Describer<'_> {
    fn candidates(&mut self, surroundings: Surroundings) -> Vec<Description> {
        match surroundings {
            Surroundings::Member { class, known } => {
                let values = known.map(|family| self.values_of(family)).unwrap_or_default();
                [if values.is_empty() { self.ways_to_make(known) } else { values }, self.members_of(class)].concat()
            }
            Surroundings::NamedValues(family) => self.values_of(family),
            Surroundings::Package(env, scope) => {
                let names: Vec<_> = self.checker.items.definitions(scope).keys().copied().collect();
                self.describe_globals(&Env { scope, ..env }, names)
            }
            Surroundings::Bare { env, locals, class } => {
                let local =
                    |(name, ty): (Name, _)| self.describe(name.symbol, &Referent::Local { declared: name.span, ty });
                let mut found: Vec<_> = locals.into_iter().filter_map(local).collect();
                found.extend(class.map(|class| self.members_of(class)).unwrap_or_default());
                found.extend(self.describe_globals(&env, self.checker.items.visible_names(&env)));
                let mut seen = FxHashSet::default();
                found.retain(|it| seen.insert((it.name, it.signature.clone())));
                found
            }
        }
    }

    /// One for each arity. A variable or a slot counts too, since it may hold a function.
    fn callees(&mut self, surroundings: Surroundings, name: Symbol) -> Vec<Description> {
        let named = |all: Vec<Description>| all.into_iter().filter(|it| it.name == name).collect::<Vec<_>>();
        let env = match surroundings {
            Surroundings::Bare { class: Some(class), .. } if name.as_str() == "super" => {
                return self.ways_to_make(self.checker.program[class].supers.first().copied());
            }
            Surroundings::Bare { env, locals, class } => {
                let local = locals.into_iter().find(|(local, _)| local.symbol == name);
                if let Some((local, ty)) = local.filter(|&(_, ty)| self.checker.program.is_function_type(ty)) {
                    return Vec::from_iter(self.describe(name, &Referent::Local { declared: local.span, ty }));
                }
                let members = named(class.map(|class| self.members_of(class)).unwrap_or_default());
                if members.iter().any(|it| it.kind != NameKind::Slot || it.signature.contains("->")) {
                    return members;
                }
                env
            }
            Surroundings::Package(env, scope) => Env { scope, ..env },
            other => return named(self.candidates(other)),
        };
        match self.checker.items.find_visible(&env, name).map(|it| it.entity.clone()) {
            Some(Entity::Operations(all)) => all.into_iter().map(|it| self.describe_declared(it, &[])).collect(),
            Some(Entity::Class(decl)) if !self.checker.items[decl].params.is_empty() => {
                let signature = self.checker.name_of(self.checker.items[decl].class).into();
                vec![Description::new(name, NameKind::Class, signature, Some(self.checker.items[decl].name.span))]
            }
            Some(Entity::Class(decl)) => self.ways_to_make(Some(self.checker.items[decl].class)),
            _ => self.describe_globals(&env, vec![name]),
        }
    }

    fn describe_globals(&mut self, env: &Env, names: Vec<Symbol>) -> Vec<Description> {
        let describe = |name: Symbol| {
            let Definition { entity, span, .. } = self.checker.items.find_visible(env, name)?.clone();
            self.describe(name, &Referent::Global(entity, span))
        };
        names.into_iter().filter_map(describe).collect()
    }

    fn values_of(&mut self, family: ClassId) -> Vec<Description> {
        let values = self.checker.named_values(family, self.checker.class_span(family));
        values.keys().map(|&name| self.describe_value(family, name)).collect()
    }

    fn ways_to_make(&mut self, class: Option<ClassId>) -> Vec<Description> {
        let Some(class) = class else { return Vec::new() };
        self.checker.prepare_members(class);
        let constructors =
            self.checker.program[class].order.iter().flat_map(|&ancestor| &self.checker.program[ancestor].constructors);
        let mut arities: Vec<_> = constructors.map(|constructor| constructor.arity).chain([0]).collect();
        arities.sort_unstable();
        arities.dedup();
        let name = Symbol::from(Selector::NEW);
        let describe = |arity| Some(Description { name, ..self.describe(name, &Referent::New { class, arity })? });
        arities.into_iter().filter_map(describe).collect()
    }

    fn members_of(&mut self, class: ClassId) -> Vec<Description> {
        if class == ClassId::UNKNOWN {
            return Vec::new();
        }
        self.checker.prepare_members(class);
        let slots: IndexSet<_> = self.checker.slot_names(class).into_iter().collect();
        let mut found: Vec<_> = slots.into_iter().filter_map(|slot| self.describe_slot(class, slot)).collect();
        for signature in self.checker.listed(class, Hook::PseudoOperations) {
            found.push(self.provided_by(class, Hook::TypeCheckGenericSend, from_signature(signature.as_str())));
        }
        for (name, arity) in self.checker.program.operation_keys(class).collect::<IndexSet<_>>() {
            let operation =
                self.checker.program.find_operation(class, None, name, arity).filter(|it| !it.is_hidden).cloned();
            found.extend(operation.map(|operation| self.describe_operation(&operation)));
        }
        found.extend(PRIMITIVE_MESSAGES.map(from_signature));
        found
    }
}

fn from_signature(signature: &str) -> Description {
    Description::new(name_in(signature), NameKind::Operation, signature.into(), None)
}
