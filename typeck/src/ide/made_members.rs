//! The members that hooks give to the user's classes, for a search by name.

use jmf_diagnostics::{Span, Symbol};
use jmf_ir::{ClassId, Hook};

use super::descriptions::NameKind;
use super::occurrences::Shape;
use crate::Checker;
use crate::comptime::name_in;

impl Checker {
    /// For a program that is only loaded. Gives the class, the member, and the string that names it or else the class's
    /// name. What a class inherits is left out.
    pub fn each_made_member(&mut self, mut found: impl FnMut(&Checker, Symbol, (Symbol, NameKind), Span)) {
        let own: Vec<_> = self.items.class_decls().filter(|decl| !self.is_library(decl.name.span)).cloned().collect();
        for decl in own {
            let is_enum = self.families.enum_values(decl.class).is_some();
            if is_enum || self.metaclass_of(decl.class) == ClassId::CLASS || self.finish_class(decl.class).is_err() {
                continue;
            }
            let mut members = self.member_names(decl.class);
            for parent in self.program[decl.class].supers.clone() {
                let inherited = self.member_names(parent);
                members.retain(|member| !inherited.contains(member));
            }
            for (name, kind) in members {
                let shape = if kind == NameKind::Slot { Shape::Slot } else { Shape::Operation(None) };
                if !jmf_mop::is_hidden(name.as_str()) && self.declared_members(&decl, name, shape).is_empty() {
                    let place = self.string_in_class(decl.name.span, name).unwrap_or(decl.name.span);
                    found(self, decl.name.symbol, (name, kind), place);
                }
            }
        }
    }

    /// Searches the text, which is quicker than the tree when there are many classes.
    fn string_in_class(&self, class: Span, name: Symbol) -> Option<Span> {
        let unit = self.errand.outline(class.file)?.unit_at(class.start);
        let start =
            unit.range.start + 1 + unit.text(&self.sources()[class.file].text).find(&format!("'{name}'"))? as u32;
        unit.is_in_face(start).then(|| Span { start, end: start + name.as_str().len() as u32, ..class })
    }

    fn member_names(&mut self, class: ClassId) -> indexmap::IndexSet<(Symbol, NameKind)> {
        let slots = self.slot_names(class).into_iter().map(|slot| (slot, NameKind::Slot));
        let listed = self.listed(class, Hook::PseudoOperations).into_iter().map(|it| name_in(it.as_str()));
        let operations = listed.chain(self.program.operation_keys(class).map(|(name, _)| name));
        slots.chain(operations.map(|name| (name, NameKind::Operation))).collect()
    }
}
