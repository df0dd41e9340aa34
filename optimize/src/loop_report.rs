//! How each loop was compiled, for `jmf explain`.

use std::collections::BTreeSet;

use jmf_diagnostics::Span;
use jmf_ir::{Executable, FuncId, Op, Program};
use rustc_hash::FxHashMap;

use crate::passes::{CheckKind, LoopRecord, Outcome};
use crate::report::users_span;

pub(crate) type LoopRecords = FxHashMap<FuncId, Vec<LoopRecord>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Treatment {
    Vectorised,
    Unrolled,
    /// One round at a time.
    Scalar,
}

impl Treatment {
    pub fn name(self) -> &'static str {
        match self {
            Treatment::Vectorised => "vectorised",
            Treatment::Unrolled => "unrolled",
            Treatment::Scalar => "scalar",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct LoopReport {
    pub span: Span,
    pub treatment: Treatment,
    /// How many rounds one instruction does, and how many are done between two tests of the loop's end.
    pub lanes: u32,
    pub rounds: u32,
    /// Why it is not vectorised, or what holds it back.
    pub reason: String,
    pub checks: Vec<RemainingCheck>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct RemainingCheck {
    pub span: Span,
    pub kind: &'static str,
    pub reason: &'static str,
}

/// In the order of the source. A loop that was compiled in several ways is there once for each.
pub(crate) fn reports(program: &Program, executable: &Executable, records: &LoopRecords) -> Vec<LoopReport> {
    let mut reports = BTreeSet::new();
    for (id, function) in &executable.functions {
        let own = records.get(id).into_iter().flatten();
        reports.extend(own.filter_map(|record| Some(report(program, record, users_span(program, record.loc)?))));
        // The loop of a library operation such as `sum` belongs to the place that calls it.
        for inst in function.insts() {
            let (Op::Call(callee), Some(span)) = (inst.op, users_span(program, inst.loc)) else { continue };
            let called = records.get(&callee).into_iter().flatten().filter(|record| {
                matches!(record.outcome, Outcome::Vectorised { .. }) && users_span(program, record.loc).is_none()
            });
            reports.extend(called.map(|record| report(program, record, span)));
        }
    }
    reports.into_iter().collect()
}

fn report(program: &Program, record: &LoopRecord, span: Span) -> LoopReport {
    const IN_ORDER: &str = "its sum of Floats is added up in order; sumInLanes adds several terms at once";
    let (treatment, lanes, rounds, reason) = match record.outcome {
        Outcome::Vectorised { rounds, lanes, adds_in_order } => {
            (Treatment::Vectorised, lanes, rounds, if adds_in_order { IN_ORDER } else { "" }.into())
        }
        Outcome::Unrolled { rounds: 1, obstacle } => (Treatment::Scalar, 1, 1, obstacle.describe(program)),
        Outcome::Unrolled { rounds, obstacle } => (Treatment::Unrolled, 1, rounds, obstacle.describe(program)),
        Outcome::Unchanged(obstacle) => (Treatment::Scalar, 1, 1, obstacle.describe(program)),
    };
    let check = |&(loc, kind)| {
        let (kind, reason) = describe(kind, &record.outcome);
        RemainingCheck { span: users_span(program, loc).unwrap_or(span), kind, reason }
    };
    let checks: BTreeSet<_> = record.checks.iter().map(check).collect();
    LoopReport { span, treatment, lanes, rounds, reason, checks: checks.into_iter().collect() }
}

fn describe(kind: CheckKind, outcome: &Outcome) -> (&'static str, &'static str) {
    match (kind, outcome) {
        (CheckKind::LoadedIndex, _) => ("index", "the index is itself read from a buffer"),
        (CheckKind::Index, Outcome::Unchanged(_)) => ("index", "no earlier test keeps the index below this length"),
        (CheckKind::Index, _) => ("index", "the index does not follow the counter, or the buffer changes"),
        (CheckKind::Overflow, _) => ("overflow", "the operands may be of any size; a narrow type would bound them"),
        (CheckKind::Division, _) => ("division", "the divisor may be 0 or -1"),
        (CheckKind::Null, _) => ("null", "the reference may change from round to round, or only some rounds use it"),
        (CheckKind::Throw, _) => ("throw", "a test that leads to an error depends on what the round reads"),
    }
}
