//! What an arm of a `case` knows from its own patterns, and from the earlier arms that have not matched.

use jmf_grammar::ast::{Arm, ExprId};
use jmf_ir::Value;

use super::facts::{Fact, PlaceId};
use super::places::Stability;
use super::{Body, Typed};
use crate::families::{self, Check, Matrix, Part, Test};

const NULL: Check = Check::Literal(Value::Null);

/// The arms without a guard that have a `null` pattern: the row, that test, and the others.
pub(super) struct NullArms(Vec<(usize, Test, Vec<Test>)>);

impl NullArms {
    pub fn of(matrix: &Matrix) -> NullArms {
        let rows = matrix.rows.iter().enumerate().filter(|(_, row)| !row.is_conditional);
        let split = |(index, row): (usize, &families::Row)| {
            let null = *row.tests().find(|test| test.check == NULL)?;
            Some((index, null, row.tests().filter(|test| test.place != null.place).copied().collect()))
        };
        NullArms(rows.filter_map(split).collect())
    }

    /// Whether an earlier arm has taken every `null` at the place that could reach this row. The `else` is a last row.
    pub fn rule_out_null(&self, matrix: &Matrix, row: usize, place: families::PlaceId) -> bool {
        let has_passed = |needed: &Test| {
            let is_same = |test: &Test| (test.place, test.check) == (needed.place, needed.check);
            matrix.rows.get(row).is_some_and(|row| row.tests().any(is_same))
        };
        self.0.iter().any(|(earlier, null, rest)| *earlier < row && null.place == place && rest.iter().all(has_passed))
    }
}

impl Body<'_> {
    /// Takes from each subject the place that it was read from, unless a guard or a later subject may change that.
    pub(super) fn subject_places(
        &mut self,
        values: &mut [Typed],
        subjects: &[ExprId],
        arms: &[Arm],
    ) -> Vec<Option<PlaceId>> {
        let guards = arms.iter().filter_map(|arm| arm.guard_and_body(&self.exprs).0);
        let between: Vec<_> = subjects.iter().skip(1).copied().chain(guards).collect();
        let lasts = |&place: &PlaceId| match self.places[place].stability {
            Stability::Slot => between.iter().all(|&it| self.tests.is_place(it)),
            _ => between.iter().all(|&it| self.places.is_left_alone(place, self.span(it), &self.usage)),
        };
        values.iter_mut().map(|value| value.place.take().filter(lasts)).collect()
    }

    /// At the start of an arm.
    pub(super) fn narrow_subjects(
        &mut self,
        matrix: &Matrix,
        nulls: &NullArms,
        row: usize,
        places: &[Option<PlaceId>],
    ) {
        for (position, &place) in places.iter().enumerate() {
            let Some((place, subject)) = place.zip(matrix.find(Part::Subject(position))) else { continue };
            let check = matrix.rows.get(row).and_then(|row| row.tests().find(|test| test.place == subject));
            let check = check.map(|test| test.check);
            self.places[place].is_tested = true;
            if check.is_some_and(|check| check != NULL) || nulls.rule_out_null(matrix, row, subject) {
                self.frame.facts.add(Fact::NotNull(place));
            }
            if let Some(Check::Instance(class)) = check {
                self.frame.facts.add(Fact::Instance(place, class));
            }
        }
    }
}
