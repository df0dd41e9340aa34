//! Private members and top-level names that nothing in their file uses.

use jmf_diagnostics::{Diagnostic, Id, Span, Symbol};
use jmf_grammar::ast::{Class, Declaration, ExprKind, Item, Literal, Member, Name, Operation, Statement};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Linter;

pub(super) struct Private {
    name: Name,
    kind: Kind,
    /// A use within this does not count.
    extent: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// With the place of its class's name.
    Slot(Span),
    Operation,
    Class,
    Constant,
    Global,
}

/// Leaves out what has an annotation, for which reflection may look.
pub(super) fn declared_in(items: &[Item]) -> Vec<Private> {
    let mut found = Vec::new();
    for item in items {
        match item {
            Item::Declaration(declaration) => collect(declaration, false, &mut found),
            Item::Package { declarations, .. } => declarations.iter().for_each(|it| collect(it, false, &mut found)),
            Item::PrivateVariable(Statement::Variable(binding)) => {
                found.push(Private { name: binding.name, kind: Kind::Global, extent: binding.name.span });
            }
            _ => {}
        }
    }
    found
}

fn collect(declaration: &Declaration, is_private: bool, found: &mut Vec<Private>) {
    let own = match declaration {
        Declaration::Private(inner) => return collect(inner, true, found),
        Declaration::Class(class) | Declaration::SealedClass(class) | Declaration::Enum { class, .. } => {
            found.extend(class.members.iter().filter_map(|member| private_member(class, member)));
            Some(Private { name: class.name, kind: Kind::Class, extent: class.span })
        }
        Declaration::Operation(operation) => private_operation(operation),
        Declaration::Const(it) => Some(Private { name: it.name, kind: Kind::Constant, extent: it.name.span }),
        Declaration::Broken(_) => None,
    };
    found.extend(own.filter(|_| is_private));
}

fn private_member(class: &Class, member: &Member) -> Option<Private> {
    let Member::Private(inner) = member else { return None };
    match &**inner {
        Member::Attribute(slot) if slot.annotations.is_empty() => {
            Some(Private { name: slot.name, kind: Kind::Slot(class.name.span), extent: slot.name.span })
        }
        // A private constructor is there to keep others from making instances.
        Member::Operation(operation) if operation.name.symbol != class.name.symbol => private_operation(operation),
        _ => None,
    }
}

fn private_operation(operation: &Operation) -> Option<Private> {
    let private = Private { name: operation.name, kind: Kind::Operation, extent: operation.span };
    operation.annotations.is_empty().then_some(private)
}

/// Where each name occurs, other than as a local. Members are told apart only by name, which can only hide a warning.
#[derive(Default)]
struct Occurrences {
    /// The first and the last.
    reads: FxHashMap<Symbol, (u32, u32)>,
    writes: FxHashSet<Symbol>,
}

impl Occurrences {
    fn add(&mut self, name: Symbol, at: u32, is_write: bool) {
        if is_write {
            self.writes.insert(name);
        } else {
            let (first, last) = self.reads.entry(name).or_insert((at, at));
            (*first, *last) = (at.min(*first), at.max(*last));
        }
    }
}

impl Linter<'_> {
    pub(super) fn unused_privates(&mut self) {
        if self.seen.privates.is_empty() {
            return;
        }
        let occurrences = self.occurrences();
        let values = self.checker.items.class_decls().filter(|decl| self.checker.program[decl.class].is_value);
        let value_classes: FxHashSet<_> = values.map(|decl| decl.name.span).collect();
        for &Private { name, kind, extent } in &self.seen.privates {
            let reads = occurrences.reads.get(&name.symbol);
            let is_read = reads.is_some_and(|&(first, last)| first < extent.start || last >= extent.end);
            // Equality reads all the slots of a value class.
            let is_compared = matches!(kind, Kind::Slot(class) if value_classes.contains(&class));
            if is_read || name.symbol.as_str().starts_with('_') || is_compared {
                continue;
            }
            let noun = match kind {
                Kind::Slot(_) => "slot",
                Kind::Operation => "operation",
                Kind::Class => "class",
                Kind::Constant => "constant",
                Kind::Global => "variable",
            };
            let how = match occurrences.writes.contains(&name.symbol) {
                true => ": it is assigned, but never read",
                false if reads.is_some() => ": only it refers to itself",
                false => "",
            };
            let message = format!("the private {noun} '{}' is unused{how}", name.symbol);
            let advice = "remove it, or remove 'private' if it is meant for others";
            self.warn(Diagnostic::warning(Id::UnusedPrivate, name.span, message).note(advice), None);
        }
    }

    fn occurrences(&self) -> Occurrences {
        let (targets, mut found) = (self.assignment_targets(), Occurrences::default());
        let locals: FxHashSet<_> = self.seen.local_uses.iter().map(|&(_, mention)| mention).collect();
        let names = self.seen.privates.iter().map(|it| (it.name.symbol.as_str(), it.name.symbol));
        let names: FxHashMap<_, _> = names.collect();
        for expr in self.exprs.iter() {
            let (at, is_write) = (expr.span.start, targets.contains(&expr.span));
            match &expr.kind {
                ExprKind::Path(_) if locals.contains(&expr.span) => {}
                ExprKind::Path(path) => found.add(path[path.len() - 1].symbol, at, is_write),
                ExprKind::Get { name, .. } | ExprKind::Send { name, .. } | ExprKind::Super { name: Some(name), .. } => {
                    found.add(name.symbol, name.span.start, is_write)
                }
                // Reflection goes by names in strings.
                ExprKind::Literal(Literal::Str(text)) if let Some(&name) = names.get(text.as_str()) => {
                    found.add(name, at, false)
                }
                _ => {}
            }
        }
        for &(_, mention) in self.seen.global_uses.iter().filter(|(_, mention)| !targets.contains(mention)) {
            found.add(self.text(mention).into(), mention.start, false);
        }
        // Patterns, loops and operators use members without naming them.
        let target_ends: FxHashSet<_> = targets.iter().map(|target| target.end).collect();
        for &Name { symbol, span } in &self.seen.member_uses {
            found.add(symbol, span.start, target_ends.contains(&span.end));
        }
        found
    }
}
