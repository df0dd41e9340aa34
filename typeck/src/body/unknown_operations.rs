//! What to say of a send that finds no operation.

use jmf_diagnostics::{Diagnostic, Id, Symbol};
use jmf_grammar::ast::Name;
use jmf_ir::{ClassId, Hook, KnownOperation};

use super::{Body, Typed};
use crate::code::template_of;
use crate::comptime::name_in;
use crate::report::{count_arguments, hint_for_missing_member, our_operations, report_arity, suggestion};

impl Body<'_> {
    pub(super) fn report_unknown_operation(&mut self, class: ClassId, name: Name, arity: usize) {
        if self.checker.classes.is_incomplete(class) {
            return;
        }
        let (program, member) = (&self.checker.program, self.checker.member_name(name));
        let named = program[class].order.iter().flat_map(|&ancestor| program[ancestor].operations.values());
        let mut named: Vec<_> = named.filter(|operation| operation.name == member).collect();
        named.sort_by_key(|operation| operation.arity);
        named.dedup_by_key(|operation| operation.arity);
        let templates: Vec<_> = named.iter().copied().filter_map(template_of).collect();
        if !templates.is_empty() {
            let what = format!("{}.{}", self.name_of(class), name.symbol);
            return report_arity(self.checker, &what, &templates, arity, name.span);
        }
        let count = count_arguments(&[arity]);
        let may_have_other_arity = !named.is_empty() || arity > 0 && self.has_send_hook(class, member);
        let qualifier = if may_have_other_arity { format!(" that takes {count}") } else { String::new() };
        let message = format!("{} has no operation '{}'{qualifier}", self.name_of(class), name.symbol);
        let hint = self.checker.reporter.gives_hints().then(|| self.operation_hint(class, name.symbol)).flatten();
        let diagnostic = Diagnostic::error(Id::UnknownOperation, name.span, message).notes(hint);
        self.checker.report(self.checker.labels().with_search(diagnostic, class, Hook::TypeCheckGenericSend));
    }

    /// Adds to the report of a missing member, where the receiver is a class whose instances have it, or a package.
    pub(super) fn explain_class_receiver(&mut self, receiver: Typed, name: Name) {
        let Some(class) = receiver.known_class() else { return };
        let (owner, member) = (self.name_of(class), name.symbol);
        let package = self.checker.classes.package(class);
        let note = if package.is_some_and(|scope| self.checker.items.definitions(scope).contains_key(&member)) {
            format!("what a package declares is reached as {owner}::{member}")
        } else if self.checker.has_slot(class, member)
            || self.checker.program.operation_keys(class).any(|(it, _)| it == member)
        {
            format!("'{member}' belongs to the instances of {owner}; {owner}.new(…) makes one")
        } else {
            return;
        };
        self.checker.reporter.replace_notes(name.span, note);
    }

    fn operation_hint(&mut self, class: ClassId, name: Symbol) -> Option<String> {
        if name == KnownOperation::At.symbol() && self.checker.tuple_elements(class).is_some() {
            return Some("a tuple is no list: write .first, .second and so on, or var (a, b) = …".into());
        }
        if self.holds_function(class, name) {
            return Some(format!("'{name}' is a slot; to call the function in it, write (e.{name})(…)"));
        }
        if self.checker.has_slot(class, name) {
            return Some(format!("'{name}' is a slot: leave out the parentheses"));
        }
        if name == KnownOperation::Put.symbol() && self.checker.program.element_of(class).is_some() {
            return Some("lists never change; a VectorOf or BufferOf does".into());
        }
        let signatures = self.checker.listed(class, Hook::PseudoOperations);
        if let Some(signature) = signatures.iter().find(|it| name_in(it.as_str()) == name) {
            return Some(format!("its metaclass offers {signature}"));
        }
        let mut names: Vec<_> = signatures.iter().map(|it| name_in(it.as_str())).chain(["of".into()]).collect();
        names.extend(self.checker.program.operation_keys(class).map(|(name, _)| name));
        let ours = our_operations(name).iter().find(|&&ours| names.contains(&ours.into()));
        let ours = ours.map(|ours| format!("did you mean '{ours}'?"));
        ours.or_else(|| suggestion(name, names)).or_else(|| hint_for_missing_member(class))
    }
}
