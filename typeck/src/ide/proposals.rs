//! Fixes that are likely and not certain, so that only an editor offers them.

use jmf_diagnostics::{Diagnostic, Edit, FileId, Fix, Span};
use jmf_grammar::ast::{ExprKind, Item};

use super::units::UnitKind;
use crate::Checker;
use crate::report::{Advice, advice_in};

/// It fits any type, and cannot be overlooked when it runs.
const UNWRITTEN_ARM: &str = "throw Error('not written yet')";

impl Checker {
    /// For a diagnostic of a program that an [`super::Inquiry`] has loaded.
    pub fn proposals(&self, diagnostic: &Diagnostic) -> Vec<Fix> {
        let span = diagnostic.span;
        let is_name = jmf_grammar::names_in(span.file, self.sources().text(span))
            .first()
            .is_some_and(|name| name.end - name.start == span.end - span.start);
        let follow = |advice| match advice {
            Advice::Write(name) => is_name
                .then(|| Fix { title: format!("change to '{name}'"), edits: vec![Edit { span, text: name.into() }] }),
            Advice::Import(path) => self.import_fix(span.file, path),
        };
        let advised = diagnostic.notes.iter().filter_map(|note| follow(advice_in(note)?));
        advised.chain(self.notes.proposal_for(diagnostic).cloned()).collect()
    }

    pub fn touches_import(&self, Span { file, start, end }: Span) -> bool {
        let units = self
            .errand
            .outline(file)
            .map_or(&[][..], |it| &it.units[it.index_at(start.saturating_sub(1))..=it.index_at(end)]);
        units.iter().any(|unit| unit.kind == UnitKind::Directive)
    }

    /// The import goes below the others, or else above the first item and its comment.
    pub fn import_fix(&self, file: FileId, path: &str) -> Option<Fix> {
        let parsed = self.errand.parsed(file)?;
        let directives =
            parsed.items.iter().take_while(|it| matches!(it, Item::Import { .. } | Item::Strict(_))).count();
        let at = match directives.checked_sub(1) {
            Some(last) => parsed.outline().units[last].range.end as usize,
            None if parsed.text.starts_with("#!") => parsed.text.find('\n')? + 1,
            None => 0,
        };
        let (quoted, before) = (path.replace('\\', "\\\\").replace('\'', "\\'"), &parsed.text[..at]);
        let lead = if before.is_empty() || before.ends_with('\n') { "" } else { "\n" };
        let edit =
            Edit { span: Span { file, start: at as u32, end: at as u32 }, text: format!("{lead}import '{quoted}';\n") };
        Some(Fix { title: format!("import '{path}'"), edits: vec![edit] })
    }

    /// The diagnostic is at the keyword of the `case`.
    pub(crate) fn propose_arms(&mut self, diagnostic: &Diagnostic, patterns: &[String]) {
        if let Some(edit) = self.new_arms(diagnostic.span, patterns) {
            let title = if patterns.len() == 1 { "add the missing arm" } else { "add the missing arms" }.into();
            self.notes.propose(diagnostic, || Fix { title, edits: vec![edit] });
        }
    }

    fn new_arms(&self, keyword: Span, patterns: &[String]) -> Option<Edit> {
        let parsed = self.errand.parsed(keyword.file).filter(|_| patterns.iter().all(|it| !it.ends_with('…')))?;
        let last = parsed.exprs.iter().find_map(|expr| match &expr.kind {
            ExprKind::Case { arms, .. } if expr.span.start == keyword.start => arms.last(),
            _ => None,
        })?;
        let before = &parsed.text[..last.patterns.first()?.span.start as usize];
        let lead = &before[before.rfind('\n').map_or(0, |end| end + 1)..];
        let gap = if lead.trim().is_empty() { format!("\n{lead}") } else { " ".into() };
        let end = parsed.exprs[last.body].span.end;
        // In front of the last arm's `;`, whether or not it has one.
        let text = patterns.iter().map(|pattern| format!(";{gap}{pattern} -> {UNWRITTEN_ARM}")).collect();
        Some(Edit { span: Span { start: end, end, ..keyword }, text })
    }
}
