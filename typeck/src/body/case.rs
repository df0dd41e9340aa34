//! `case`.

use std::rc::Rc;

use jmf_diagnostics::Span;
use jmf_grammar::ast::{Arm, ExprId};
use jmf_ir::{ClassId, KnownFunction};

use super::case_narrowing::NullArms;
use super::decisions::Decider;
use super::patterns::Flattener;
use super::{Body, Purpose, Typed, Want};
use crate::families::Matrix;

impl Body<'_> {
    pub(super) fn case(
        &mut self,
        subjects: &[ExprId],
        arms: &[Arm],
        otherwise: Option<ExprId>,
        span: Span,
        want: Want,
    ) -> Typed {
        let mut done = self.frame.fork();
        let mut values: Vec<_> =
            subjects.iter().map(|&it| self.initial_value(it, None, Purpose::TypeArgument)).collect();
        let places = self.subject_places(&mut values, subjects, arms);
        let subjects = values;
        let matrix = self.matrix(&subjects, arms, otherwise, span);

        let mut unmatched = self.frame.fork();
        let exits = self
            .scoped(span.end, |body| Decider::new(body, &matrix, arms, &subjects, &places, want).run(&mut unmatched));
        for (exit, result) in exits {
            self.frame.resume(exit);
            self.frame.leave(&mut done, Some(result));
        }
        self.frame.resume(unmatched);
        match otherwise {
            Some(otherwise) => {
                self.narrow_subjects(&matrix, &NullArms::of(&matrix), arms.len(), &places);
                self.arm(&mut done, otherwise, want)
            }
            // Even an exhaustive one needs this: for a `null` that it may leave out, and for a hook that lied.
            None => {
                self.at(span);
                let subjects = self.make_list(&subjects, ClassId::LIST);
                self.call_library(KnownFunction::FailMatch, &[], &[subjects.value], ClassId::NEVER);
            }
        }
        self.join_results(done, want)
    }

    fn matrix(&mut self, subjects: &[Typed], arms: &[Arm], otherwise: Option<ExprId>, span: Span) -> Rc<Matrix> {
        let types: Vec<_> = subjects.iter().map(|subject| self.subject_of(subject.ty)).collect();
        let must_cover = self.checker.items[self.env.module].is_strict
            || types.iter().any(|it| self.checker.demands_coverage(it.ty));
        let keyword = Span { end: span.start + "case".len() as u32, ..span };
        let mut matrix = Matrix::new(types, otherwise.map(|it| self.span(it)), keyword);

        // Patterns with an error would only cause more.
        let was_broken = std::mem::take(&mut self.is_broken);
        for arm in arms {
            let row = Flattener::new(self, &mut matrix, !must_cover).row(arm);
            matrix.rows.push(row);
        }
        let matrix = Rc::new(matrix);
        if must_cover && !self.is_broken {
            self.checker.families.must_cover(matrix.clone());
        }
        self.is_broken |= was_broken;
        matrix
    }
}
