//! Closed families, and whether a `case` covers its subjects.
//!
//! `body/` turns the patterns of a `case` into a [`Matrix`], from which it also writes the code. [`Families`] owns the
//! matrices that wait to be judged. They wait until every class is made, because a body may be checked on behalf of the
//! very classes that it matches.

mod cases;
mod coverage;
mod enums;
mod examples;
mod matrix;
mod sealed;
mod usefulness;

use std::rc::Rc;

use indexmap::IndexMap;
use jmf_diagnostics::Symbol;
use jmf_grammar::ast::Name;
use jmf_ir::{ClassId, Value};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub(crate) use coverage::check_coverage;
pub(crate) use matrix::{Check, Matrix, Nullness, Part, PlaceId, Row, Step, Subject, Test};

use crate::items::ModuleId;
use cases::Case;

type NamedValues = IndexMap<Symbol, Value, FxBuildHasher>;

#[derive(Default)]
pub(crate) struct Families {
    enums: FxHashMap<ClassId, Vec<Name>>,
    waiting: Vec<Rc<Matrix>>,
    cases: FxHashMap<ClassId, Rc<[Case]>>,
    named: FxHashMap<ClassId, Rc<NamedValues>>,
    /// The modules in which some class has several superclasses.
    tangled: FxHashSet<ModuleId>,
    has_given_up: bool,
}

impl Families {
    /// As an `enum` declares them.
    pub fn enum_values(&self, class: ClassId) -> Option<&[Name]> {
        self.enums.get(&class).map(Vec::as_slice)
    }

    pub fn must_cover(&mut self, matrix: Rc<Matrix>) {
        self.waiting.push(matrix);
    }

    pub fn note_multiple_inheritance(&mut self, module: ModuleId) {
        self.tangled.insert(module);
    }
}
