//! What `jmf explain` says of loops.

use std::io::{self, Write};

use jmf_diagnostics::{Position, Sources, Span};
use jmf_optimize::{LoopReport, RemainingCheck, Treatment};
use serde_json::json;

pub fn lines(sources: &Sources, report: &LoopReport) -> Vec<String> {
    let LoopReport { lanes, rounds, reason, .. } = report;
    let mut lines = match report.treatment {
        Treatment::Vectorised => {
            vec![format!("loop vectorised: {lanes} lanes, {rounds} rounds a pass"), reason.clone()]
        }
        Treatment::Unrolled => vec![format!("loop unrolled {rounds} times, not vectorised: {reason}")],
        Treatment::Scalar => vec![format!("loop not vectorised: {reason}")],
    };
    let how_often = if report.treatment == Treatment::Vectorised { ", once a pass" } else { "" };
    lines.extend(report.checks.iter().map(|&RemainingCheck { span, kind, reason, .. }| {
        let Position { line, column } = position(sources, span);
        let place = if span.file == report.span.file { format!("{line}:{column}") } else { sources.place(span) };
        format!("{kind} check remains at {place}{how_often}: {reason}")
    }));
    lines.extend(report.checks.is_empty().then(|| "no checks remain".into()));
    lines
}

pub fn tally(loops: &[LoopReport]) -> String {
    let tally = [Treatment::Vectorised, Treatment::Unrolled, Treatment::Scalar].map(|treatment| {
        format!("{} {}", loops.iter().filter(|report| report.treatment == treatment).count(), treatment.name())
    });
    format!("Loops: {}.", tally.join(", "))
}

pub fn write_json(sources: &Sources, loops: &[LoopReport], out: &mut dyn Write) -> io::Result<()> {
    let describe = |check: &RemainingCheck| {
        let Position { line, column } = position(sources, check.span);
        let file = sources[check.span.file].name.to_string();
        json!({ "file": file, "line": line, "column": column, "kind": check.kind, "reason": check.reason })
    };
    loops.iter().try_for_each(|report| {
        let Position { line, column } = position(sources, report.span);
        let object = json!({
            "line": line,
            "column": column,
            "kind": "loop",
            "vectorised": report.treatment == Treatment::Vectorised,
            "lanes": report.lanes,
            "rounds": report.rounds,
            "reason": report.reason,
            "checks": report.checks.iter().map(describe).collect::<Vec<_>>(),
        });
        writeln!(out, "{object}")
    })
}

fn position(sources: &Sources, span: Span) -> Position {
    sources[span.file].position(span.start)
}
