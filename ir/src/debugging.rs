//! What a build for a debugger remembers of the user's source.

use std::path::PathBuf;

use indexmap::IndexSet;
use jmf_diagnostics::{Span, Symbol};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{ClassId, FuncId, Origin, Program, TemplateId};

index_vec::define_index_type! { pub struct LocalId = u32; }

/// An instruction that does nothing but keep a debugger informed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Marker {
    /// A line starts here, at which a debugger may stop. Its location has an empty span.
    Line,
    /// From here on, the local has the operand as its value, and this type.
    Holds(LocalId, ClassId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Local {
    pub name: Symbol,
    /// The source in which it has a value. `None` for a parameter, and for what a closure has captured.
    pub scope: Option<Span>,
    pub is_parameter: bool,
    /// Whether what it holds is the cell that it shares with closures.
    pub is_in_cell: bool,
}

#[derive(Default)]
pub struct Debugging {
    /// The one from which the names of the sources lead.
    pub folder: PathBuf,
    /// The templates that have markers, each with its name and its place.
    templates: FxHashMap<TemplateId, (Symbol, Span)>,
    locals: IndexSet<Local, FxBuildHasher>,
}

impl Debugging {
    pub fn in_folder(folder: PathBuf) -> Self {
        Debugging { folder, ..Debugging::default() }
    }

    pub fn add_template(&mut self, template: TemplateId, name: Symbol, span: Span) {
        self.templates.insert(template, (name, span));
    }

    pub fn add_local(&mut self, local: Local) -> LocalId {
        LocalId::new(self.locals.insert_full(local).0)
    }

    pub fn local(&self, id: LocalId) -> Local {
        self.locals[id.index()]
    }
}

impl Program {
    /// The name and the place of a function that has markers.
    pub fn debugged(&self, function: FuncId) -> Option<(Symbol, Span)> {
        let debugging = self.debugging.as_ref()?;
        let Origin::Instance { template, .. } = self[function].origin else { return None };
        debugging.templates.get(&template).copied()
    }

    /// Such a function must keep its own frame and the order of its code: it is neither inlined nor rearranged.
    pub fn is_debugged(&self, function: FuncId) -> bool {
        self.debugged(function).is_some()
    }
}
