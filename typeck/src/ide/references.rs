//! All the places that mean one thing. Members that override one another are one thing.

use jmf_diagnostics::{FileId, Span, Symbol};
use jmf_ir::ClassId;
use rustc_hash::FxHashMap;

use super::occurrences::{Binding, Occurrence, Role, Shape};
use crate::Checker;

#[non_exhaustive]
pub struct Usages {
    /// In the order of the files and of their text. One of them is the name that was asked about.
    pub occurrences: Vec<Occurrence>,
    /// For a member that a hook makes, the strings that name it in its class's declaration.
    pub strings: Vec<Span>,
}

impl Checker {
    /// The name at an offset, before anything is checked.
    pub fn name_at(&self, file: FileId, offset: u32) -> Option<Span> {
        let names = jmf_grammar::names_in(file, &self.sources()[file].text);
        names.into_iter().find(|name| (name.start..=name.end).contains(&offset))
    }

    /// Checks what spells the name, in a program that is only loaded.
    pub(super) fn check_spellings(&mut self, at: Span, is_local: bool) {
        let (name, is_in_name) = (self.sources().text(at), |it: char| it.is_alphanumeric() || it == '_');
        let spellings = self.paths().iter().filter(|_| !is_local).flat_map(|&(file, _)| {
            let text = &self.sources()[file].text;
            let is_word = move |&start: &usize| {
                !text[..start].ends_with(is_in_name) && !text[start + name.len()..].starts_with(is_in_name)
            };
            let starts = text.match_indices(name).map(|(start, _)| start).filter(is_word);
            starts.map(move |start| Span { file, start: start as u32, end: start as u32 })
        });
        self.check_around(&spellings.chain([at]).collect::<Vec<_>>());
    }

    /// For a program that is only loaded. See [`Role::is_local`].
    pub fn usages(&mut self, at: Span, is_local: bool) -> Option<Usages> {
        let name = Symbol::from(self.sources().text(at));
        self.check_spellings(at, is_local);
        let mut occurrences = self.namesakes(name);
        let subject = *occurrences.iter().find(|it| it.span == at)?;
        let is_known = matches!(subject.binding, Binding::Declared(_) | Binding::Made(_));
        occurrences.retain(|it| it.span == at || is_known && it.means_the_same_as(&subject));
        let strings =
            if let Binding::Made(class) = subject.binding { self.strings_in_face(class, name) } else { Vec::new() };
        Some(Usages { occurrences, strings })
    }

    /// Every occurrence of a name in what has been checked. Members that are one thing have one binding.
    pub(super) fn namesakes(&mut self, name: Symbol) -> Vec<Occurrence> {
        let mut files: Vec<_> = self.paths().iter().map(|&(file, _)| file).collect();
        files.retain(|&file| self.errand.touches(file) && self.sources()[file].text.contains(name.as_str()));
        let in_file = |file| self.occurrences_where(file, |_, text| text == name.as_str());
        let mut found: Vec<_> = files.into_iter().flat_map(in_file).collect();
        if found.iter().any(|it| matches!(it.role, Role::Slot | Role::Operation)) {
            let kin = self.kinship(name);
            for occurrence in &mut found {
                if let Binding::Declared(declared) = &mut occurrence.binding {
                    *declared = kin.eldest(*declared);
                }
            }
        }
        found
    }

    /// Two declarations are kin if some class inherits both.
    fn kinship(&mut self, name: Symbol) -> Kinship {
        let own = self.items.class_decls().filter(|decl| !self.is_library(decl.name.span));
        let classes: Vec<ClassId> = own.map(|decl| decl.class).collect();
        let mut kin = Kinship::default();
        for class in classes {
            self.errand.poll();
            self.prepare_members(class);
            // By arity, which a slot lacks.
            let mut nearest: FxHashMap<Option<usize>, Span> = FxHashMap::default();
            for decl in self.program[class].order.iter().filter_map(|&ancestor| self.decl_of(ancestor)) {
                let slot = self.declared_members(&decl, name, Shape::Slot).pop().map(|span| (None, span));
                let operations =
                    decl.operations.iter().map(|&it| &self.templates[it]).filter(|it| it.written_name() == name);
                for (arity, span) in operations.map(|it| (Some(it.arity()), it.span)).chain(slot) {
                    kin.join(*nearest.entry(arity).or_insert(span), span, |span| !self.is_library(span));
                }
            }
        }
        kin
    }
}

impl Occurrence {
    pub(super) fn means_the_same_as(&self, other: &Occurrence) -> bool {
        self.binding == other.binding && (self.role == other.role || matches!(self.binding, Binding::Declared(_)))
    }
}

/// Disjoint sets of declarations. A set that reaches into the library is known by a declaration there.
#[derive(Default)]
struct Kinship {
    elders: FxHashMap<Span, Span>,
}

impl Kinship {
    fn eldest(&self, declared: Span) -> Span {
        std::iter::successors(Some(declared), |it| self.elders.get(it).copied()).last().unwrap_or(declared)
    }

    fn join(&mut self, a: Span, b: Span, is_users: impl Fn(Span) -> bool) {
        let mut pair = [a, b].map(|it| self.eldest(it));
        pair.sort_by_key(|&it| (is_users(it), it));
        if pair[0] != pair[1] {
            self.elders.extend([(pair[1], pair[0])]);
        }
    }
}
