//! Standard output and standard error.

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};

use jmf_diagnostics::{Diagnostic, Finding, Format, Sources, render};

use crate::failure::{Failure, Outcome};

/// Writes a command's result. A reader that has seen enough, such as `head`, is no error.
pub fn result(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Failure::io("cannot write the output", &error)),
        _ => Ok(()),
    }
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub fn remark(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Shows diagnostics on standard error, for the commands whose result is something else.
pub fn diagnostics(diagnostics: &[Diagnostic], sources: &Sources) {
    let findings: Vec<_> = diagnostics.iter().map(|diagnostic| Finding { diagnostic, sources }).collect();
    let _ = render(&findings, human_format(&io::stderr()), &mut io::stderr().lock());
}

pub fn human_format(stream: &impl IsTerminal) -> Format {
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
    Format::Human { colour: stream.is_terminal() && !is_refused }
}

/// `1 file` or `2 files`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
