//! What a text leaves unsaid: the types of its variables, and the accesses that only the running program can resolve.

use jmf_diagnostics::{Span, Symbol};
use jmf_ir::ClassId;

use super::notes::Referent;
use super::occurrences::Role;
use crate::Checker;
use crate::items::Entity;

impl Checker {
    /// For each variable and constant that is declared here without a type. The code must have been checked.
    pub fn inferred_types(&mut self, within: Span) -> Vec<(Span, Symbol)> {
        let definitions = self.items.all_definitions().filter(|(_, it)| it.span.file == within.file);
        let globals: rustc_hash::FxHashMap<_, _> = definitions.map(|(_, it)| (it.span, it.entity.clone())).collect();
        let mut found = Vec::new();
        for name in self.occurrences(within).into_iter().filter(|it| it.is_declaration && it.name.as_str() != "_") {
            let rest = self.sources()[within.file].text[name.span.end as usize..].trim_start();
            if rest.starts_with(':') && !rest.starts_with(":=") {
                continue;
            }
            let ty = match (self.notes.referent_at(name.span), globals.get(&name.span)) {
                (_, Some(&Entity::Global(global))) => self.global_type(global),
                (_, Some(&Entity::Const(id))) => self.constant(id).map_or(ClassId::UNKNOWN, |(_, ty)| ty),
                (Some(&Referent::Local { ty, .. }), _) if name.role == Role::Local => ty,
                _ => ClassId::UNKNOWN,
            };
            found.extend((ty != ClassId::UNKNOWN).then(|| (name.span, self.program[ty].name)));
        }
        found
    }

    /// The accesses to a `Dyn` in the code that has been checked. It takes no optimiser to see that those are dynamic.
    pub fn dyn_accesses(&self) -> Vec<Span> {
        let on_dyn = self.program.sites.iter().filter(|(_, site)| site.class == ClassId::DYN);
        let mut spans: Vec<_> = on_dyn.map(|(&span, _)| span).collect();
        spans.sort();
        spans
    }
}
