//! The optimiser takes only programs without errors. To learn what it makes of a broken one, the broken parts are
//! blanked out, so that all else keeps its place.

use std::ops::Range;

use jmf_diagnostics::{Diagnostic, Edit, Span};
use jmf_grammar::ast::ExprKind;

use super::inquiry::Inquiry;
use super::units::value_of;
use crate::Checker;

/// What is blanked out may be missed elsewhere, which takes another round.
const MOST_ROUNDS: usize = 6;

impl Inquiry<'_> {
    /// The checked program, and whether parts of it had to go. `None` if its errors have no end.
    pub fn check_without_errors(&self) -> Option<(Checker, bool)> {
        let (mut checker, mut texts) = (self.load_for_diagnostics(), Vec::new());
        checker.paths().first()?;
        for _ in 0..MOST_ROUNDS {
            checker.check_all();
            let errors = checker.take_diagnostics().into_iter().filter(Diagnostic::is_error);
            let mut parts = errors.map(|error| checker.part_around(error.span)).collect::<Option<Vec<_>>>()?;
            if parts.is_empty() {
                return Some((checker, !texts.is_empty()));
            }
            parts.sort_by_key(|part| (part.file, part.start, std::cmp::Reverse(part.end)));
            parts.dedup_by(|next, last| next.file == last.file && next.start < last.end);
            // The `;` in front of a part is blanked out with it.
            let blank =
                |span: Span| Edit { span, text: ";".to_owned() + &" ".repeat((span.end - span.start - 1) as usize) };
            texts.extend(checker.edited_texts(&parts.into_iter().map(blank).collect::<Vec<_>>()));
            checker = self.load_with(&texts);
        }
        None
    }
}

impl Checker {
    /// The innermost statement, member or declaration, from the end of the one before.
    fn part_around(&self, error: Span) -> Option<Span> {
        let parsed = self.errand.parsed(error.file).filter(|_| !self.is_library(error))?;
        let (unit, at) = (parsed.outline().unit_at(error.start), error.start);
        let mut parts: Vec<Range<u32>> = vec![unit.range.clone()];
        // The first member's range starts in the header.
        let opening =
            |range: &Range<u32>| Some(range.start + parsed.text[range.start as usize..].find('{')? as u32 + 1);
        for (position, (_, range)) in unit.members.iter().enumerate() {
            parts.extend(if position == 0 { opening(range) } else { Some(range.start) }.map(|start| start..range.end));
        }
        // Expressions are stored in the order in which they end.
        let first = parsed.exprs.raw.partition_point(|expr| expr.span.end <= unit.range.start);
        for expr in parsed.exprs.raw[first..].iter().take_while(|expr| expr.span.start < unit.range.end) {
            if let ExprKind::Block(statements) = &expr.kind {
                let ends = statements.iter().map(|it| parsed.exprs[value_of(it)].span.end);
                let bounds: Vec<_> = [expr.span.start + 1].into_iter().chain(ends).collect();
                parts.extend(bounds.windows(2).map(|pair| pair[0]..pair[1]));
            }
        }
        let holds = |part: &&Range<u32>| {
            let text = parsed.text.get(part.start as usize..part.end as usize).unwrap_or_default();
            (part.start..=part.end).contains(&at) && text.contains(|it: char| it != ';' && !it.is_whitespace())
        };
        let part = parts.iter().filter(holds).min_by_key(|part| part.len())?;
        Some(Span { start: part.start, end: part.end, ..error })
    }
}
