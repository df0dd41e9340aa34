//! The arms of one `case`, each flattened to the tests that it makes of the subjects and their parts.

use indexmap::IndexSet;
use jmf_diagnostics::{Span, Symbol};
use jmf_grammar::ast::Name;
use jmf_ir::{ClassId, Value};
use rustc_hash::FxBuildHasher;

index_vec::define_index_type! {
    /// A subject or a part of one. All the arms that look at it share the id.
    pub(crate) struct PlaceId = u32;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Subject(usize),
    Slot(PlaceId, Symbol),
    Head(PlaceId),
    Tail(PlaceId),
    /// Of a tuple.
    Element(PlaceId, usize),
    /// What a pattern with an error looks at.
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Nullness {
    Never,
    /// Any reference may be `null` in a file that is not strict, but no arm has to say so.
    Tolerated,
    Declared,
}

/// What a place holds, as far as its type says.
#[derive(Clone, Copy)]
pub(crate) struct Subject {
    pub ty: ClassId,
    pub null: Nullness,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Check {
    /// Equals a literal, `null` included.
    Literal(Value),
    /// Is one of the named values of a family.
    Named(Value),
    Instance(ClassId),
    /// Is a list, which from then on has this type. One of the next two checks follows.
    List(ClassId),
    Empty,
    NotEmpty,
    /// Is a tuple of this length.
    Tuple(usize),
}

#[derive(Clone, Copy)]
pub(crate) struct Test {
    pub place: PlaceId,
    pub check: Check,
    pub subject: Subject,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) enum Step {
    Test(Test),
    /// Reads a slot for this arm alone.
    Read(PlaceId, Span),
    /// A name occurs again: both places must hold equal values.
    Same([(PlaceId, Span); 2]),
}

pub(crate) struct Row {
    /// A place is tested before its parts are.
    pub steps: Vec<Step>,
    pub bindings: Vec<(Name, PlaceId)>,
    /// Whether it can fail when all its tests hold: it has a guard, or a name that occurs twice.
    pub is_conditional: bool,
    pub span: Span,
}

pub(crate) struct Matrix {
    pub subjects: Vec<Subject>,
    pub rows: Vec<Row>,
    /// The body of the `else`.
    pub otherwise: Option<Span>,
    pub span: Span,
    places: IndexSet<Part, FxBuildHasher>,
}

impl Matrix {
    pub fn new(subjects: Vec<Subject>, otherwise: Option<Span>, span: Span) -> Matrix {
        let places = (0..subjects.len()).map(Part::Subject).collect();
        Matrix { subjects, rows: Vec::new(), otherwise, span, places }
    }

    pub fn place(&mut self, part: Part) -> PlaceId {
        PlaceId::new(self.places.insert_full(part).0)
    }

    pub fn find(&self, part: Part) -> Option<PlaceId> {
        self.places.get_index_of(&part).map(PlaceId::new)
    }

    pub fn part(&self, place: PlaceId) -> Part {
        self.places[place.index()]
    }

    pub fn place_count(&self) -> usize {
        self.places.len()
    }
}

impl Row {
    /// Those that tell one case of a type from another. No two have the same place.
    pub fn tests(&self) -> impl Iterator<Item = &Test> {
        self.steps.iter().filter_map(|step| match step {
            Step::Test(test) if !matches!(test.check, Check::List(_)) => Some(test),
            _ => None,
        })
    }
}
