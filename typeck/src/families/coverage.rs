//! Reports the values that a `case` misses, and the arms that nothing reaches.

use jmf_diagnostics::{Diagnostic, Id, Span};

use super::Matrix;
use super::usefulness::{MOST_EXAMPLES, OutOfSteps, Purpose, search};
use crate::Checker;

const SPARE_STEPS: usize = 2_000_000;

pub(crate) fn check_coverage(checker: &mut Checker) {
    // A hook that is asked here may have a `case` of its own.
    while !checker.families.waiting.is_empty() {
        for matrix in std::mem::take(&mut checker.families.waiting) {
            checker.blaming(matrix.span, |checker| judge(checker, &matrix));
        }
    }
}

fn judge(checker: &mut Checker, matrix: &Matrix) {
    // A file that is full of hard ones is refused as quickly as a file with one.
    let has_given_up = checker.families.has_given_up;
    let steps = if has_given_up { SPARE_STEPS / 200 } else { SPARE_STEPS };
    let findings = match search(checker, matrix, steps, Purpose::Message) {
        Ok(findings) => findings,
        Err(OutOfSteps) => {
            checker.families.has_given_up = true;
            // With an `else` nothing is missed, and only warnings are lost.
            return if matrix.otherwise.is_none() {
                checker.report(too_complex(matrix.span))
            };
        }
    };
    if !findings.missed.is_empty() {
        let diagnostic = missed(checker, matrix, &findings.missed);
        if checker.notes.wants_proposals()
            && let Ok(all) = search(checker, matrix, steps, Purpose::Arms)
        {
            checker.propose_arms(&diagnostic, &all.missed);
        }
        checker.report(diagnostic);
    }
    for (row, _) in matrix.rows.iter().zip(&findings.is_reached).filter(|&(_, is_reached)| !is_reached) {
        let diagnostic = Diagnostic::warning(Id::UnreachableArm, row.span, "this arm never matches");
        checker.report(
            diagnostic.note("no value of the subject's type gets this far and fits it; remove it, or move it up"),
        );
    }
    if let Some(span) = matrix.otherwise.filter(|_| findings.is_reached.last() == Some(&false)) {
        let diagnostic = Diagnostic::warning(Id::UnreachableArm, span, "this else is never reached");
        checker
            .report(diagnostic.note("the arms match every value; without the else, a new case will be an error here"));
    }
}

fn missed(checker: &Checker, matrix: &Matrix, examples: &[String]) -> Diagnostic {
    let separator = if matrix.subjects.len() > 1 { "; " } else { ", " };
    let shown = |example: &String| match &matrix.subjects[..] {
        [only] if example == "_" => format!("any other {}", checker.name_of(only.ty)),
        _ => example.clone(),
    };
    let mut listed: Vec<_> = examples.iter().take(MOST_EXAMPLES - 1).map(shown).collect();
    listed.extend((examples.len() == MOST_EXAMPLES).then(|| "more".into()));
    let last = listed.pop().unwrap_or_default();
    let list = if listed.is_empty() { last } else { format!("{} and {last}", listed.join(separator)) };
    let has_condition = matrix.rows.iter().any(|row| row.is_conditional);
    let caveat =
        has_condition.then(|| "an arm with 'when', or with a name twice, may fail and so does not count".into());
    let diagnostic = Diagnostic::error(Id::MissedCase, matrix.span, format!("this case has no arm for {list}"));
    diagnostic.note(format!("add an arm such as '{} -> …', or an else", examples[0])).notes(caveat)
}

fn too_complex(span: Span) -> Diagnostic {
    let message = "this case has too many combinations to check that it misses none";
    Diagnostic::error(Id::CaseTooComplex, span, message).note("add an else, or split it into smaller ones")
}
