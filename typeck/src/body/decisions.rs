//! Writes the tests of a `case` as a tree, in which arms that start alike share their tests.
//!
//! Each arm is written once. Where an arm does not look at the place that its neighbours test, the tree falls back to
//! it instead of copying it into every branch, so the code is never larger than the patterns. Code generation turns a
//! row of tests of one value into a jump table.

use index_vec::{IndexVec, index_vec};
use indexmap::{IndexMap, IndexSet};
use jmf_diagnostics::Span;
use jmf_grammar::ast::{Arm, Name};
use jmf_ir::{ClassId, Prim, Value};
use rustc_hash::FxBuildHasher;

use super::case_narrowing::NullArms;
use super::facts;
use super::flow::Join;
use super::slot_memory::SlotMemory;
use super::{Body, Typed, Want};
use crate::Checker;
use crate::families::{Check, Matrix, Part, PlaceId, Step, Test};
use crate::stack::grow_stack;

/// An arm, and the steps that it has yet to take.
#[derive(Clone, Copy)]
struct Pending<'a> {
    row: usize,
    steps: &'a [Step],
}

/// Arms that test one place, by their tests, of which a value passes at most one.
type Branches<'a> = IndexMap<Check, (Test, Vec<Pending<'a>>), FxBuildHasher>;

pub(super) struct Decider<'a, 'b> {
    body: &'a mut Body<'b>,
    matrix: &'a Matrix,
    arms: &'a [Arm],
    want: Want,
    /// The variables and slots that the subjects were read from.
    sources: &'a [Option<facts::PlaceId>],
    null_arms: NullArms,
    /// What the current path has of each place.
    values: IndexVec<PlaceId, Option<Typed>>,
    /// What `values` held before each change.
    trail: Vec<(PlaceId, Option<Typed>)>,
    memory: SlotMemory,
    exits: Vec<(usize, Join, Typed)>,
    /// What a path out of the `case` starts from.
    outside: Vec<Join>,
}

impl<'a, 'b> Decider<'a, 'b> {
    pub fn new(
        body: &'a mut Body<'b>,
        matrix: &'a Matrix,
        arms: &'a [Arm],
        subjects: &[Typed],
        sources: &'a [Option<facts::PlaceId>],
        want: Want,
    ) -> Self {
        let mut values = index_vec![None; matrix.place_count()];
        values.iter_mut().zip(subjects).for_each(|(value, &subject)| *value = Some(subject));
        let outside = arms.iter().map(|_| body.frame.fork()).collect();
        let (trail, memory, exits) = (Vec::new(), SlotMemory::new(body, matrix), Vec::new());
        Decider {
            body,
            matrix,
            arms,
            want,
            sources,
            null_arms: NullArms::of(matrix),
            values,
            trail,
            memory,
            exits,
            outside,
        }
    }

    /// Gives each arm's way out with its result, in the order of the source.
    pub fn run(mut self, unmatched: &mut Join) -> Vec<(Join, Typed)> {
        let rows = self.matrix.rows.iter().enumerate();
        self.decide(&rows.map(|(row, it)| Pending { row, steps: &it.steps }).collect::<Vec<_>>(), unmatched);
        self.exits.sort_by_key(|&(row, ..)| row);
        self.exits.into_iter().map(|(_, exit, result)| (exit, result)).collect()
    }

    /// Tries the arms in order. The path ends here: it goes into an arm, or to `fails`.
    fn decide(&mut self, mut pending: &[Pending<'a>], fails: &mut Join) {
        let mark = self.trail.len();
        while let Some(&first) = pending.first() {
            let (branches, taken) = branches(self.body.checker, pending);
            pending = &pending[taken.max(1)..];
            let mut next = (!pending.is_empty()).then(|| self.body.frame.fork());
            let misses = next.as_mut().unwrap_or(fails);
            if taken > 1 {
                self.choose(branches, misses)
            } else {
                self.attempt(first, misses)
            }
            next.into_iter().for_each(|next| self.body.frame.resume(next));
        }
        self.body.frame.leave(fails, None);
        self.undo(mark);
    }

    /// `null` goes first, so that nothing stands between the other tests.
    fn choose(&mut self, mut branches: Branches<'a>, fails: &mut Join) {
        let first = branches[0].0;
        self.value(first.place, first.span);
        let outer_mark = self.trail.len();
        branches.sort_by_key(|&check, _| check != Check::Literal(Value::Null));
        for (test, pending) in branches.into_values() {
            self.present_value(test, fails);
            let (mark, mut other) = (self.trail.len(), self.body.frame.fork());
            self.test(test, &mut other);
            grow_stack(|| self.decide(&pending, fails));
            self.undo(mark);
            self.body.frame.resume(other);
        }
        self.body.frame.leave(fails, None);
        self.undo(outer_mark);
    }

    fn attempt(&mut self, Pending { row, steps }: Pending<'a>, fails: &mut Join) {
        let mark = self.trail.len();
        for &step in steps {
            match step {
                Step::Test(test) => self.test(test, fails),
                Step::Read(place, span) => _ = self.read(place, span),
                Step::Same(places) => {
                    let [first, second] = places.map(|(place, span)| self.value(place, span));
                    self.body.at(places[1].1);
                    let is_equal = self.body.equal(first, second);
                    self.body.frame.branch(is_equal.value, fails);
                }
            }
        }
        self.enter_arm(row, fails);
        self.undo(mark);
    }

    fn enter_arm(&mut self, row: usize, fails: &mut Join) {
        let bindings = &self.matrix.rows[row].bindings;
        let values: Vec<_> = bindings.iter().map(|&(name, place)| (name, self.bound(row, place, name.span))).collect();
        self.body.narrow_subjects(self.matrix, &self.null_arms, row, self.sources);
        let (guard, result) = self.arms[row].guard_and_body(&self.body.exprs);
        let (want, mut exit) = (self.want, std::mem::take(&mut self.outside[row]));
        let result = self.body.scoped(self.body.span(result).end, |body| {
            values.into_iter().for_each(|(name, value)| body.declare(name, value));
            if let Some(guard) = guard {
                fails.absorb(body.condition(guard));
            }
            let result = body.expr(result, want);
            body.frame.leave(&mut exit, None);
            result
        });
        self.exits.push((row, exit, result));
    }

    fn bound(&mut self, row: usize, place: PlaceId, span: Span) -> Typed {
        let value = Typed { place: None, ..self.value(place, span) };
        if self.null_arms.rule_out_null(self.matrix, row, place) { self.body.assume_present(value) } else { value }
    }

    /// What a test looks at. `null` fails every test but its own.
    fn present_value(&mut self, Test { place, check, span, .. }: Test, fails: &mut Join) -> Typed {
        let mut subject = Typed { place: None, ..self.value(place, span) };
        self.body.at(span);
        if check != Check::Literal(Value::Null) && self.body.checker.program.nullable_element(subject.ty).is_some() {
            self.body.branch_on_presence(subject, fails);
            subject = self.body.assume_present(subject);
            self.set(place, subject);
        }
        subject
    }

    fn test(&mut self, test @ Test { place, check, span, .. }: Test, fails: &mut Join) {
        let subject = self.present_value(test, fails);
        let body = &mut *self.body;
        let passes = match check {
            Check::Tuple(length) => {
                for (position, element) in body.match_tuple(subject, length, span, fails).into_iter().enumerate() {
                    self.matrix.find(Part::Element(place, position)).into_iter().for_each(|it| self.set(it, element));
                }
                return;
            }
            Check::Literal(value) => {
                let literal = body.constant(value, body.checker.program.class_of(value));
                body.equal(literal, subject)
            }
            Check::Named(value) => body.is_named_value(value, subject),
            Check::Instance(class) => body.is_instance(subject, class),
            Check::List(_) => body.is_instance(subject, ClassId::LIST),
            Check::Empty => body.is_empty_list(subject),
            Check::NotEmpty => {
                let is_empty = body.is_empty_list(subject);
                body.prim(Prim::Not, &[is_empty], ClassId::BOOL)
            }
        };
        body.frame.branch(passes.value, fails);
        if let Check::Instance(ty) | Check::List(ty) = check {
            let boxed = if subject.ty == ty { subject } else { body.converted(subject, ClassId::OBJ) };
            let narrowed = body.converted(boxed, ty);
            self.set(place, narrowed);
        }
    }

    fn value(&mut self, place: PlaceId, span: Span) -> Typed {
        self.values[place].unwrap_or_else(|| self.read(place, span))
    }

    fn read(&mut self, place: PlaceId, span: Span) -> Typed {
        let value = match self.matrix.part(place) {
            Part::Slot(owner, symbol) => {
                let owner = self.value(owner, span);
                self.memory.read(self.body, place, owner, Name { symbol, span })
            }
            Part::Head(list) => {
                let list = self.value(list, span);
                let element = self.body.checker.program.element_of(list.ty).unwrap_or(ClassId::UNKNOWN);
                Typed::new(self.body.head(list, element).value, element)
            }
            Part::Tail(list) => {
                let list = self.value(list, span);
                self.body.tail(list)
            }
            // Subjects are there from the start, and a tuple's test gives its elements.
            Part::Subject(_) | Part::Element(..) | Part::Unknown => self.body.unknown(),
        };
        self.set(place, value);
        value
    }

    fn set(&mut self, place: PlaceId, value: Typed) {
        self.trail.push((place, self.values[place].replace(value)));
    }

    fn undo(&mut self, mark: usize) {
        for (place, value) in self.trail.drain(mark..).rev() {
            self.values[place] = value;
        }
    }
}

/// The arms from the first on that one choice can serve, and how many they are.
fn branches<'a>(checker: &Checker, pending: &[Pending<'a>]) -> (Branches<'a>, usize) {
    let (mut branches, mut kinds) = (Branches::default(), IndexSet::<Check, FxBuildHasher>::default());
    for (taken, &Pending { row, steps }) in pending.iter().enumerate() {
        let [Step::Test(test), steps @ ..] = steps else { return (branches, taken) };
        let kind = kind_of(test.check);
        let fits = branches.first().is_none_or(|(_, (first, _))| first.place == test.place)
            && (branches.contains_key(&test.check) || kinds.iter().all(|&other| excludes(checker, kind, other)));
        if !fits {
            return (branches, taken);
        }
        kinds.insert(kind);
        branches.entry(test.check).or_insert((*test, Vec::new())).1.push(Pending { row, steps });
    }
    (branches, pending.len())
}

/// One check that stands for all those of which `excludes` would say the same.
fn kind_of(check: Check) -> Check {
    match check {
        Check::Literal(Value::Null | Value::Float(_)) => check,
        Check::Literal(_) => Check::Literal(Value::Int(0)),
        Check::Named(_) => Check::Named(Value::Null),
        _ => check,
    }
}

/// For two different checks: true only where no value passes both.
fn excludes(checker: &Checker, a: Check, b: Check) -> bool {
    match (a, b) {
        (Check::Literal(Value::Null), _) | (_, Check::Literal(Value::Null)) => true,
        // A Float may equal an Int, and zero has two signs.
        (Check::Literal(Value::Float(_)), _) | (_, Check::Literal(Value::Float(_))) => false,
        (Check::Literal(_), Check::Literal(_)) | (Check::Named(_), Check::Named(_)) => true,
        (Check::Empty, Check::NotEmpty) | (Check::NotEmpty, Check::Empty) => true,
        (Check::Instance(a), Check::Instance(b)) => checker.are_disjoint(a, b),
        _ => false,
    }
}
