//! Where each module and entry is in the site, and which names lead there.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use jmf_diagnostics::{FileId, Span, Symbol};
use jmf_grammar::Pieces;
use jmf_typeck::Checker;

use super::model::{Entry, Module};

const LONGEST_STEM: usize = 50;

/// An address holds only letters, digits and `_-.#`, so it is always relative, and needs no escaping.
pub struct Addresses<'a> {
    pub checker: &'a Checker,
    /// By a module's first file.
    modules: HashMap<FileId, String>,
    declarations: HashMap<Span, String>,
    /// By the place of the class, in the order of its members. Several classes may show one declaration.
    members: HashMap<Span, Vec<String>>,
}

impl<'a> Addresses<'a> {
    pub fn new(checker: &'a Checker, modules: &[Module]) -> Self {
        let mut addresses =
            Self { checker, modules: HashMap::new(), declarations: HashMap::new(), members: HashMap::new() };
        let mut pages = Names::default();
        pages.fresh("index");
        for module in modules {
            let (stem, mut anchors) = (pages.fresh(&module.name), Names::default());
            for entry in module.entries() {
                let address = match entry.class {
                    Some(_) => pages.fresh(&format!("{stem}.{}", entry.name)) + ".html",
                    None => format!("{stem}.html#{}", anchors.fresh(&entry.name)),
                };
                addresses.add(entry, address);
            }
            addresses.modules.insert(module.files[0].id, stem + ".html");
        }
        addresses
    }

    fn add(&mut self, entry: &Entry, address: String) {
        let mut anchors = Names::default();
        let members: Vec<_> =
            entry.members().iter().map(|it| format!("{address}#{}", anchors.fresh(&it.name))).collect();
        for (member, address) in entry.members().iter().zip(&members) {
            // The class in the member's own file is more likely the one that declares it.
            if member.place.file == entry.place.file || !self.declarations.contains_key(&member.place) {
                self.declarations.insert(member.place, address.clone());
            }
        }
        self.members.insert(entry.place, members);
        self.declarations.insert(entry.place, address);
    }

    pub fn of_module(&self, module: &Module) -> &str {
        &self.modules[&module.files[0].id]
    }

    pub fn of_entry(&self, entry: &Entry) -> &str {
        &self.declarations[&entry.place]
    }

    pub fn members_of<'e>(&'e self, class: &'e Entry) -> impl Iterator<Item = (&'e Entry, &'e str)> {
        class.members().iter().zip(self.members[&class.place].iter().map(String::as_str))
    }

    pub fn of_place(&self, place: Span) -> Option<&str> {
        self.declarations.get(&place).map(String::as_str)
    }

    /// Of a type that a comment in this file names.
    pub fn of_name(&self, file: FileId, name: &str) -> Option<&str> {
        self.of_place(type_named(self.checker, file, name)?)
    }
}

/// The names in a signature that stand for declarations.
pub fn mentions(checker: &Checker, entry: &Entry) -> Vec<(Range<usize>, Span)> {
    let mention = |token: Span| {
        let range = token.start as usize..token.end as usize;
        let name = &entry.signature[range.clone()];
        let place = type_named(checker, entry.place.file, name).filter(|&place| place != entry.place)?;
        let is_other = entry.type_parameters.contains(&name.into()) || entry.signature[range.end..].starts_with(':');
        (!is_other).then_some((range, place))
    };
    Pieces::of(entry.place.file, &entry.signature).tokens.into_iter().filter_map(mention).collect()
}

/// A name in lower case is more often a parameter's than the top-level operation's that it happens to match.
fn type_named(checker: &Checker, file: FileId, name: &str) -> Option<Span> {
    checker.declaration_seen_from(file, Symbol::from(Some(name).filter(|it| it.starts_with(char::is_uppercase))?))
}

/// Hands out names that differ even where case does not count.
#[derive(Default)]
struct Names {
    taken: HashSet<String>,
    tries: HashMap<String, usize>,
}

impl Names {
    fn fresh(&mut self, wish: &str) -> String {
        let words =
            wish.split(|it: char| !it.is_alphanumeric() && !matches!(it, '_' | '-')).filter(|it| !it.is_empty());
        let stem: String = words.collect::<Vec<_>>().join(".").chars().take(LONGEST_STEM).collect();
        let stem = if stem.is_empty() { "operator".into() } else { stem };
        let tries = self.tries.entry(stem.to_lowercase()).or_default();
        loop {
            *tries += 1;
            let name = if *tries == 1 { stem.clone() } else { format!("{stem}-{tries}") };
            if self.taken.insert(name.to_lowercase()) {
                return name;
            }
        }
    }
}
