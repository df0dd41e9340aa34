//! Writes diagnostics for people and for tools.

mod excerpt;
mod human;
mod lines;
mod sarif;

use std::io::{self, Write};

use crate::{Diagnostic, Fix, Position, Sources, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Human { colour: bool },
    Short,
    Json,
    Github,
    Sarif,
}

/// A diagnostic with the sources that its spans refer to. One report can so cover several programs.
#[derive(Clone, Copy)]
pub struct Finding<'a> {
    pub diagnostic: &'a Diagnostic,
    pub sources: &'a Sources,
}

pub fn render(findings: &[Finding], format: Format, out: &mut dyn Write) -> io::Result<()> {
    render_with_fixes(&findings.iter().map(|&finding| (finding, None)).collect::<Vec<_>>(), format, out)
}

/// JSON and SARIF have a place for a fix.
pub fn render_with_fixes(findings: &[(Finding, Option<&Fix>)], format: Format, out: &mut dyn Write) -> io::Result<()> {
    let mut each = findings.iter().copied();
    match format {
        Format::Human { colour } => each.try_for_each(|(finding, _)| human::write(finding, colour, out)),
        Format::Short => each.try_for_each(|(finding, _)| writeln!(out, "{}", lines::short(finding))),
        Format::Json => each.try_for_each(|(finding, fix)| writeln!(out, "{}", lines::json(finding, fix))),
        Format::Github => each.try_for_each(|(finding, _)| writeln!(out, "{}", lines::github(finding))),
        Format::Sarif => writeln!(out, "{:#}", sarif::log(findings)),
    }
}

/// One line that shows `text`, and cannot command a terminal or reorder what stands beside it.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_printable(character) {
            shown.push(character);
        } else {
            shown.extend(character.escape_default());
        }
    }
    shown
}

fn is_printable(character: char) -> bool {
    let moves_text = matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    character == '\t' || !character.is_control() && !moves_text
}

struct Place<'a> {
    file: &'a str,
    start: Position,
    end: Position,
}

impl<'a> Finding<'a> {
    fn place(self, span: Span) -> Place<'a> {
        let source = &self.sources[span.file];
        Place { file: &source.name, start: source.position(span.start), end: source.position(span.end) }
    }

    /// The labels and the notes, for formats that cannot point into the source.
    fn remarks(self) -> impl Iterator<Item = String> {
        let labels = self.diagnostic.labels.iter();
        let labels = labels.map(|label| format!("{}: {}", self.sources.place(label.span), label.text));
        labels.chain(self.diagnostic.notes.iter().cloned())
    }
}
