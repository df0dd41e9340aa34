//! Which arms some value reaches, and which values reach none.
//!
//! This is the usefulness of Maranget's "Warnings for pattern matching", asked of all the rows in one search. The
//! search splits the values by the cases of one place at a time, and keeps the rows that fit each case.

use index_vec::{IndexVec, index_vec};
use indexmap::{IndexMap, IndexSet};
use jmf_ir::{ClassId, Value};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cases::Case;
use super::examples::{Example, sample};
use super::{Check, Matrix, Nullness, PlaceId, Subject, Test};
use crate::Checker;
use crate::stack::grow_stack;

/// One more than a message shows, to know that there are others.
pub(super) const MOST_EXAMPLES: usize = 4;

/// What the missed values are wanted for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// A few, with a literal where one is missed.
    Message,
    /// As patterns that leave none out.
    Arms,
}

impl Purpose {
    fn most_missed(self) -> usize {
        const MOST_NEW_ARMS: usize = 256;
        if self == Purpose::Message { MOST_EXAMPLES } else { MOST_NEW_ARMS }
    }
}

pub(super) struct Findings {
    /// For each row, and then for the `else`.
    pub is_reached: Vec<bool>,
    pub missed: Vec<String>,
}

pub(super) struct OutOfSteps;

/// A row that fits what has been decided.
#[derive(Clone, Copy)]
struct Candidate {
    row: usize,
    /// Its tests before this one are at decided places.
    next: usize,
    /// False where another branch of the search reaches it if this one does.
    matters: bool,
}

/// The candidates, by their tests of one place.
#[derive(Default)]
struct Column {
    testing: IndexMap<Check, Vec<Candidate>, FxBuildHasher>,
    indifferent: Vec<Candidate>,
}

struct Search<'a> {
    checker: &'a mut Checker,
    matrix: &'a Matrix,
    tests: Vec<Vec<Test>>,
    test_at: FxHashMap<(usize, PlaceId), Test>,
    decided: IndexVec<PlaceId, Option<Case>>,
    steps: usize,
    purpose: Purpose,
    findings: Findings,
}

/// The question is NP-complete, so the search takes only so many steps beyond those that the size of the `case` explains.
pub(super) fn search(
    checker: &mut Checker,
    matrix: &Matrix,
    spare_steps: usize,
    purpose: Purpose,
) -> Result<Findings, OutOfSteps> {
    const STEPS_FOR_EACH_TEST: usize = 20;
    let mut tests: Vec<Vec<_>> = matrix.rows.iter().map(|row| row.tests().copied().collect()).collect();
    tests.extend(matrix.otherwise.map(|_| Vec::new()));
    let by_place = tests.iter().enumerate().flat_map(|(row, tests)| tests.iter().map(move |&it| ((row, it.place), it)));
    let test_at: FxHashMap<_, _> = by_place.collect();
    let candidates = (0..tests.len()).map(|row| Candidate { row, next: 0, matters: true }).collect();
    let mut search = Search {
        checker,
        matrix,
        steps: spare_steps + STEPS_FOR_EACH_TEST * test_at.len(),
        findings: Findings { is_reached: vec![false; tests.len()], missed: Vec::new() },
        decided: index_vec![None; matrix.place_count()],
        purpose,
        tests,
        test_at,
    };
    match search.explore(candidates, matrix.otherwise.is_none()) {
        Err(OutOfSteps) if search.findings.missed.is_empty() => return Err(OutOfSteps),
        Err(OutOfSteps) => search.findings.is_reached.fill(true),
        Ok(()) => {}
    }
    Ok(search.findings)
}

impl Search<'_> {
    fn spend(&mut self, steps: usize) -> Result<(), OutOfSteps> {
        self.steps = self.steps.checked_sub(steps).ok_or(OutOfSteps)?;
        Ok(())
    }

    /// With `must_match`, a value that reaches no row is missed.
    fn explore(&mut self, mut candidates: Vec<Candidate>, must_match: bool) -> Result<(), OutOfSteps> {
        self.spend(1 + candidates.len())?;
        let must_match = must_match && self.findings.missed.len() < self.purpose.most_missed();
        if !must_match {
            let is_open_question = |it: &Candidate| it.matters && !self.findings.is_reached[it.row];
            candidates.truncate(candidates.iter().rposition(is_open_question).map_or(0, |last| last + 1));
        }
        for position in 0..candidates.len() {
            let first = &mut candidates[position];
            let left = &self.tests[first.row][first.next..];
            if let Some(skipped) = left.iter().position(|test| self.decided[test.place].is_none()) {
                first.next += skipped;
                let test = left[skipped];
                return grow_stack(|| self.split(&candidates[position..], test, must_match));
            }
            self.findings.is_reached[first.row] = true;
            if !self.matrix.rows.get(first.row).is_some_and(|row| row.is_conditional) {
                return Ok(());
            }
        }
        if must_match {
            let example = Example { checker: self.checker, matrix: self.matrix, decided: &self.decided }.text();
            self.findings.missed.push(example);
        }
        Ok(())
    }

    fn split(&mut self, candidates: &[Candidate], test: Test, must_match: bool) -> Result<(), OutOfSteps> {
        let (column, subject) = self.column(candidates, test);
        let cases = self.cases(subject, &column);
        self.spend(cases.len())?;
        let is_untested =
            |&(case, _): &(Case, bool)| !case.checks(self.checker).any(|it| column.testing.contains_key(&it));
        let (untested, tested): (Vec<_>, Vec<_>) = cases.into_iter().partition(is_untested);

        // The cases that no row names all fare alike, so a second is only looked at for another example.
        let missed_before = self.findings.missed.len();
        for (position, &(case, is_required)) in untested.iter().enumerate() {
            let misses = self.findings.missed.len();
            if position == 0 || is_required && (missed_before + 1..self.purpose.most_missed()).contains(&misses) {
                self.decided[test.place] = Some(match self.purpose {
                    Purpose::Message => sample(self.checker, case, |it| column.testing.contains_key(&it)),
                    Purpose::Arms => case,
                });
                self.explore(column.indifferent.clone(), must_match && is_required)?;
            }
        }
        // A value that gets past the rows with such a case in this place is at least as hard to match as with another.
        let is_settled = untested.iter().any(|&(_, is_required)| is_required);
        let must_match = must_match && (!is_settled || self.findings.missed.len() > missed_before);
        for (case, is_required) in tested {
            let named = case.checks(self.checker).filter_map(|check| column.testing.get(&check)).flatten().copied();
            let others =
                column.indifferent.iter().map(|&it| Candidate { matters: it.matters && untested.is_empty(), ..it });
            let mut fitting: Vec<_> = named.chain(others).collect();
            fitting.sort_by_key(|candidate| candidate.row);
            self.decided[test.place] = Some(case);
            self.explore(fitting, must_match && is_required)?;
        }
        self.decided[test.place] = None;
        Ok(())
    }

    /// With the narrowest type that a row gives the place, since a subclass may redeclare a slot.
    fn column(&mut self, candidates: &[Candidate], first: Test) -> (Column, Subject) {
        let (mut column, mut subject) = (Column::default(), first.subject);
        for &candidate in candidates {
            let Some(test) = self.test_at.get(&(candidate.row, first.place)) else {
                column.indifferent.push(candidate);
                continue;
            };
            column.testing.entry(test.check).or_default().push(candidate);
            subject.null = subject.null.min(test.subject.null);
            if test.subject.ty != subject.ty && self.checker.is_subtype(test.subject.ty, subject.ty) {
                subject.ty = test.subject.ty;
            }
        }
        (column, subject)
    }

    /// Each with whether an arm is required for it; those come first. The others may still reach an arm.
    fn cases(&mut self, subject: Subject, column: &Column) -> Vec<(Case, bool)> {
        let span = self.matrix.span;
        let mut cases: IndexSet<_, FxBuildHasher> = self.checker.cases_of(subject.ty, span).iter().copied().collect();
        let is_open = cases.iter().any(|case| matches!(case, Case::Open(_)));
        cases.extend((subject.null == Nullness::Declared).then_some(Case::Literal(Value::Null)));
        let required = cases.len();
        let tolerates_null = subject.null == Nullness::Tolerated && self.checker.is_subtype(ClassId::NULL, subject.ty);
        cases.extend(tolerates_null.then_some(Case::Literal(Value::Null)));
        let is_generic = self.checker.program[subject.ty].is_generic;
        for &check in column.testing.keys() {
            match check {
                Check::Instance(class) if is_open || self.may_be_among(class, is_generic, &cases) => {
                    cases.extend(self.checker.cases_of(class, span).iter().copied())
                }
                Check::Literal(value) if is_open && value != Value::Null => _ = cases.insert(Case::Literal(value)),
                Check::Named(value) if is_open => {
                    let family = self.checker.program.class_of(value);
                    cases.insert(Case::Named { family, name: "".into(), value });
                }
                Check::Tuple(length) if is_open => _ = cases.insert(Case::Tuple(length)),
                Check::Empty | Check::NotEmpty if is_open => cases.extend([Case::Empty, Case::NotEmpty]),
                _ => {}
            }
        }
        for case in &cases {
            if let Case::Literal(value) | Case::Named { value, .. } = *case {
                self.checker.link_class(self.checker.program.class_of(value)).ok();
            }
        }
        cases.into_iter().enumerate().map(|(position, case)| (case, position < required)).collect()
    }

    /// `Some(Int)` is one of the cases of `Option(T)` for some `T`.
    fn may_be_among(&self, class: ClassId, is_generic: bool, cases: &IndexSet<Case, FxBuildHasher>) -> bool {
        let may_inherit = |member: ClassId| {
            self.checker.program[member].order.iter().any(|&ancestor| self.checker.may_coincide(ancestor, class))
        };
        (is_generic || self.checker.program[class].depth > 0)
            && !cases.contains(&Case::Exactly(class))
            && cases.iter().any(|case| matches!(*case, Case::Exactly(member) if may_inherit(member)))
    }
}
