//! The format for people, which shows the source.

use std::io::{self, Write};

use codespan_reporting::diagnostic::{self as codespan, LabelStyle};
use codespan_reporting::term::termcolor::{Ansi, NoColor};
use codespan_reporting::term::{Config, emit_to_write_style};

use super::excerpt::Excerpts;
use super::{Finding, printable};
use crate::{Diagnostic, Severity};

pub fn write(finding: Finding, colour: bool, out: &mut dyn Write) -> io::Result<()> {
    let Diagnostic { severity, id, span, message, labels, notes } = finding.diagnostic;
    let mut excerpts = Excerpts::default();
    let primary = (LabelStyle::Primary, *span, "");
    let secondary = labels.iter().map(|label| (LabelStyle::Secondary, label.span, label.text.as_str()));
    let labels = [primary].into_iter().chain(secondary).map(|(style, span, text)| {
        let (excerpt, range) = excerpts.add(&finding.sources[span.file], span);
        codespan::Label::new(style, excerpt, range).with_message(printable(text))
    });
    let severity = match severity {
        Severity::Error => codespan::Severity::Error,
        Severity::Warning => codespan::Severity::Warning,
    };
    let diagnostic = codespan::Diagnostic::new(severity)
        .with_code(id.name())
        .with_message(printable_lines(message).replace('\n', "\n  "))
        .with_labels_iter(labels)
        .with_notes_iter(notes.iter().map(|note| printable_lines(note)));

    // Rendering apart from writing keeps a closed pipe recognisable as one.
    let (mut bytes, config) = (Vec::new(), Config::default());
    let rendered = if colour {
        emit_to_write_style(&mut Ansi::new(&mut bytes), &config, &excerpts, &diagnostic)
    } else {
        emit_to_write_style(&mut NoColor::new(&mut bytes), &config, &excerpts, &diagnostic)
    };
    rendered.map_err(io::Error::other)?;
    out.write_all(&bytes)
}

fn printable_lines(text: &str) -> String {
    text.lines().map(printable).collect::<Vec<_>>().join("\n")
}
