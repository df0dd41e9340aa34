//! What an editor asks: what a name refers to, and what could stand in its place. The answers are noted while the
//! ordinary checker runs, so they never disagree with it.

mod completion;
mod descriptions;

use jmf_diagnostics::Span;
use jmf_grammar::ast::Name;
use jmf_ir::ClassId;
use rustc_hash::FxHashMap;

pub use completion::{CURSOR_NAME, complete};
pub(crate) use completion::{Cursor, Surroundings};
pub use descriptions::{Description, NameKind};

use crate::scopes::Entity;
use crate::{Checker, Loader, Options, SourcePath, Text};

/// What each name in the user's files turned out to mean.
pub(crate) type Mentions = FxHashMap<Span, (Name, Referent)>;

#[derive(Clone)]
pub(crate) enum Referent {
    Local {
        declared: Span,
        ty: ClassId,
    },
    Global(Entity, Span),
    Slot {
        class: ClassId,
    },
    /// With `after`, a send to `super`.
    Send {
        class: ClassId,
        after: Option<ClassId>,
        args: Vec<ClassId>,
        result: ClassId,
    },
    New {
        class: ClassId,
        arity: usize,
    },
}

/// Like [`crate::check`], and prepares for [`Checker::describe_at`].
pub fn check_for_editor(root: SourcePath, text: Text, loader: &dyn Loader, options: Options) -> Checker {
    let mut checker = Checker::new(options);
    checker.mentions = Some(Mentions::default());
    checker.load_program(root, text, loader);
    checker.check_program();
    checker
}

impl Checker {
    /// The first meaning stays: `Point(1)` mentions the class, though it also sends `new`.
    pub(crate) fn mention(&mut self, name: Name, referent: impl FnOnce(&Self) -> Referent) {
        let is_written = || self.program.sources.text(name.span) == name.symbol.as_str();
        if self.mentions.is_none() || self.is_library(name.span) || !is_written() {
            return;
        }
        let referent = referent(self);
        self.mentions.get_or_insert_default().entry(name.span).or_insert((name, referent));
    }

    /// The name that touches this offset of the root file, and what it means.
    pub fn describe_at(&mut self, offset: u32) -> Option<(Span, Description)> {
        let file = self.root_file();
        let touches = |span: Span| span.file == file && (span.start..=span.end).contains(&offset);
        let mentions = self.mentions.iter().flat_map(Mentions::values).filter(|(name, _)| touches(name.span));
        if let Some((name, referent)) = mentions.max_by_key(|(name, _)| name.span.start).cloned() {
            return Some((name.span, self.describe(name.symbol, &referent)?));
        }
        let description = self.declaration_where(touches)?;
        Some((description.declared?, description))
    }

    fn declaration_where(&mut self, is_wanted: impl Fn(Span) -> bool) -> Option<Description> {
        let operation = self.templates.iter().position(|it| it.operation().is_some() && is_wanted(it.span));
        if let Some(template) = operation {
            return Some(self.describe_declared(template.into(), &[]));
        }
        let attribute = self.class_decls.iter().find_map(|decl| {
            let (attribute, _) = decl.attributes.values().find(|(attribute, _)| is_wanted(attribute.name.span))?;
            Some((attribute.name.symbol, Referent::Slot { class: decl.class }))
        });
        let (name, referent) = attribute.or_else(|| {
            let mut names = self.scopes.iter().flat_map(|scope| &scope.names);
            let (&name, (entity, span)) = names.find(|(_, (_, span))| is_wanted(*span))?;
            Some((name, Referent::Global(entity.clone(), *span)))
        })?;
        self.describe(name, &referent)
    }
}
