//! What a profile tells the optimiser. It only ever chooses between ways to compile the same code, so a wrong one can
//! make a program slower, but cannot change what it does.

mod seldom;

use jmf_diagnostics::Span;
use jmf_ir::{ClassId, ClassKind, Loc, LocId, Program};
use rustc_hash::FxHashMap;

pub(crate) use seldom::mark_seldom_blocks;

/// A place is hot if it ran this often, and at least this fraction as often as the busiest.
const FEWEST_HOT_RUNS: u64 = 100;
const HOT_FRACTION: u64 = 500;

/// An empty one changes nothing.
#[derive(Default)]
pub struct Guide {
    runs: FxHashMap<Span, u64>,
    choices: FxHashMap<Span, Choice>,
    busiest: u64,
}

/// The receivers that came to one access.
pub(crate) struct Choice {
    pub total: u64,
    /// By `class_label`, the most frequent first.
    pub classes: Vec<(String, u64)>,
}

impl Guide {
    /// How often an expression ran.
    pub fn add_runs(&mut self, span: Span, count: u64) {
        self.runs.insert(span, count);
        self.busiest = self.busiest.max(count);
    }

    /// How often an access had a receiver of each class, by its `class_label`, and how often any.
    pub fn add_receivers(&mut self, span: Span, total: u64, mut classes: Vec<(String, u64)>) {
        classes.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        self.choices.insert(span, Choice { total, classes });
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.runs.is_empty() && self.choices.is_empty()
    }

    fn is_often(&self, count: u64) -> bool {
        count >= FEWEST_HOT_RUNS.max(self.busiest / HOT_FRACTION)
    }

    pub(crate) fn is_hot(&self, program: &Program, loc: LocId) -> bool {
        let runs = frames(program, loc).next().and_then(|frame| self.runs.get(&frame.span));
        runs.is_some_and(|&runs| self.is_often(runs)) || self.hot_choice(program, loc).is_some()
    }

    /// Also where a call that it was inlined into never did.
    pub(crate) fn never_ran(&self, program: &Program, loc: LocId) -> bool {
        !self.is_empty() && frames(program, loc).any(|frame| self.runs.get(&frame.span) == Some(&0))
    }

    pub(crate) fn hot_choice(&self, program: &Program, loc: LocId) -> Option<&Choice> {
        self.choices.get(&frames(program, loc).next()?.span).filter(|choice| self.is_often(choice.total))
    }
}

/// The innermost first.
fn frames(program: &Program, loc: LocId) -> impl Iterator<Item = Loc> {
    let chain = std::iter::successors(Some(loc), |&loc| Some(program[loc].caller));
    chain.take_while(|&loc| loc != LocId::NONE).map(|loc| program[loc])
}

/// What a profile calls a class. It is the same in each build of the same source.
pub fn class_label(program: &Program, class: ClassId) -> String {
    let ClassKind::Closure(function) = program[class].kind else { return program[class].name.to_string() };
    let mut locs = program[function].body.iter().flat_map(|body| body.insts()).map(|inst| inst.loc);
    let start = locs.find(|&loc| loc != LocId::NONE).map_or(0, |loc| program[loc].span.start);
    format!("{}@{start}", program[function].name)
}
