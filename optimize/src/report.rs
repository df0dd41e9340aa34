//! How each written access was compiled, for `jmf explain`.

use std::collections::BTreeMap;

use jmf_diagnostics::Span;
use jmf_eval::Place;
use jmf_ir::{ClassId, Executable, FuncId, LocId, Program};

use crate::optimizer::Optimizer;

/// From best to worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Resolution {
    #[default]
    Static,
    Virtual,
    Dynamic,
}

impl Resolution {
    pub fn name(self) -> &'static str {
        match self {
            Resolution::Static => "static",
            Resolution::Virtual => "virtual",
            Resolution::Dynamic => "dynamic",
        }
    }
}

pub struct Site {
    pub span: Span,
    pub kind: &'static str,
    /// Empty where it is computed.
    pub name: String,
    pub class: String,
    /// The worst over the site's copies.
    pub resolution: Resolution,
    /// Why it is not static, and what would change that.
    pub reason: String,
    pub accessors: Vec<FuncId>,
}

#[derive(Clone, Copy, Default)]
pub(crate) enum Verdict {
    #[default]
    Resolved,
    /// This many classes of this type behave differently.
    SeveralClasses(ClassId, usize),
    OpenClass(ClassId),
    Dyn,
    LateClass,
    /// Perhaps because this place, which a hook reads, is written.
    ComputedName(Option<Place>),
    ComputedArguments,
    HookTooLarge(FuncId),
}

impl Verdict {
    pub fn resolution(self) -> Resolution {
        match self {
            Verdict::Resolved => Resolution::Static,
            Verdict::SeveralClasses(..) | Verdict::OpenClass(_) => Resolution::Virtual,
            _ => Resolution::Dynamic,
        }
    }

    pub fn worsen(&mut self, other: Verdict) {
        if other.resolution() > self.resolution() {
            *self = other;
        }
    }
}

/// One fact about one copy of a site.
pub(crate) struct Note {
    pub span: Span,
    pub verdict: Verdict,
    pub accessor: Option<FuncId>,
}

impl Optimizer<'_> {
    pub fn sites(&self, executable: &Executable) -> Vec<Site> {
        let mut found: BTreeMap<Span, (Verdict, Vec<FuncId>)> = BTreeMap::new();
        for compiled in self.records(executable) {
            for note in &compiled.record.notes {
                let (verdict, accessors) = found.entry(note.span).or_default();
                verdict.worsen(note.verdict);
                accessors.extend(note.accessor.filter(|accessor| !accessors.contains(accessor)));
            }
        }
        let program = self.program();
        let site = |(span, (verdict, accessors)): (Span, (Verdict, _))| {
            let jmf_ir::Site { kind, name, class } = *program.sites.get(&span)?;
            let (name, class) =
                (name.map(|name| name.to_string()).unwrap_or_default(), program[class].name.to_string());
            Some(Site {
                span,
                kind,
                name,
                class,
                resolution: verdict.resolution(),
                reason: self.reason(verdict),
                accessors,
            })
        };
        found.into_iter().filter_map(site).collect()
    }

    fn reason(&self, verdict: Verdict) -> String {
        let program = self.program();
        match verdict {
            Verdict::Resolved => String::new(),
            Verdict::SeveralClasses(ty, count) => {
                format!(
                    "the receiver may be of {count} classes that differ here; a narrower type than {} would choose",
                    program[ty].name
                )
            }
            Verdict::OpenClass(class) => {
                format!("{} is open, so its operations may change; close it to call them directly", program[class].name)
            }
            Verdict::Dyn => "the receiver is a Dyn; give it a class, or cast it with 'as'".into(),
            Verdict::LateClass => {
                "the receiver may be of a class that is made while the program runs; make that class in a const".into()
            }
            Verdict::ComputedName(Some(place @ Place::Field(field))) => {
                let slot = jmf_mop::source_name(program[field].spec.name);
                let store = self.knowledge.written.get(&place).map(|&loc| place_of(program, loc)).unwrap_or_default();
                format!("the hook reads '{slot}', which is assigned{store}; declare it const")
            }
            Verdict::ComputedName(_) => {
                "the name is known only when the program runs; write it out, or make it a const".into()
            }
            Verdict::ComputedArguments => {
                "the arguments come as a list that is made while the program runs; write the list out".into()
            }
            Verdict::HookTooLarge(hook) => {
                format!(
                    "{} is too large or too recursive to specialise; move the work that needs no name to another operation",
                    program[hook].name
                )
            }
        }
    }
}

/// The innermost place in the user's code that a location stands for.
pub(crate) fn users_span(program: &Program, loc: LocId) -> Option<Span> {
    let frames =
        std::iter::successors(Some(loc), |&loc| Some(program[loc].caller)).take_while(|&loc| loc != LocId::NONE);
    frames.map(|loc| program[loc].span).find(|span| !program.sources[span.file].is_library)
}

fn place_of(program: &Program, loc: LocId) -> String {
    users_span(program, loc).map_or(" by name".into(), |span| format!(" at {}", program.sources.place(span)))
}
