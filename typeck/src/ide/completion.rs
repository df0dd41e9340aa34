//! Lists what could stand in place of one name.

use indexmap::IndexSet;
use jmf_diagnostics::{Span, Symbol};
use jmf_grammar::ast::Name;
use jmf_ir::{ClassId, Hook, Selector};
use rustc_hash::FxHashSet;

use super::descriptions::{Describer, Description, NameKind};
use super::notes::{Referent, Surroundings};
use crate::code::{Source, Template};
use crate::comptime::name_in;
use crate::items::{Definition, Env, Items, Loader, SourcePath, Text, check_program, load_program};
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
    load_program(&mut checker, root, text, loader);
    let span = Span { file: checker.root_file(), start: offset, end: offset + CURSOR_NAME.len() as u32 };
    checker.notes.place_cursor(span);
    let holder = checker.templates.ids().find(|&id| holds(&checker.items, &checker.templates[id], span));
    match holder {
        Some(template) => _ = checker.template_body(template),
        None => _ = checker.check_statements(checker.items.root()?),
    }
    let surroundings = checker.notes.take_surroundings().or_else(|| {
        check_program(&mut checker);
        checker.notes.take_surroundings()
    })?;
    let viewer = holder.and_then(|template| checker.templates[template].env.self_type);
    let mut candidates = Describer { checker: &mut checker }.candidates(surroundings);
    let is_name = |name: &str| name != CURSOR_NAME && name.starts_with(|it: char| it.is_alphabetic() || it == '_');
    candidates.retain(|it| is_name(it.name.as_str()) && !jmf_mop::is_hidden(it.name.as_str()));
    let private = checker.items.private_to_others(viewer);
    candidates.retain(|it| it.declared.is_none_or(|declared| !private.contains(&declared)));
    Some(candidates)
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
