//! Gathers lines until they are a whole entry.

use jmf_grammar::{Awaited, awaited};

use super::commands::Command;
use crate::failure::Outcome;

const BLOCK_START: &str = ":{";
const BLOCK_END: &str = ":}";

pub trait Lines {
    /// `pending` holds the earlier lines of the entry.
    fn read(&mut self, pending: &str) -> Outcome<Line>;
    fn remember(&mut self, _entry: &str) {}
}

pub enum Line {
    /// Several lines, if they were pasted or recalled together.
    Text(String),
    /// The user has given up on the entry.
    Abandoned,
    End,
}

pub enum Submission {
    Code(String),
    /// It starts with a colon.
    Command(String),
}

/// Standard input, which is shared with the program's own `readLine`.
pub struct Pipe;

impl Lines for Pipe {
    fn read(&mut self, _pending: &str) -> Outcome<Line> {
        Ok(jmf_runtime::system::read_line().map_or(Line::End, Line::Text))
    }
}

/// `None` at the end of the input. An entry that the end cuts short is given as it is, so that its error is shown.
pub fn next(lines: &mut dyn Lines) -> Outcome<Option<Submission>> {
    let (mut text, mut awaiting) = (String::new(), Awaited::Nothing);
    loop {
        let line = match lines.read(&text)? {
            Line::Text(line) => line,
            Line::Abandoned => {
                text.clear();
                continue;
            }
            Line::End if text.is_empty() => return Ok(None),
            Line::End => break,
        };
        if text.is_empty() && line.trim().is_empty() {
            continue;
        }
        let is_within_block = !text.is_empty() && awaiting == Awaited::End;
        text = text + &line + "\n";
        // Only these can end a block, a comment or a string, so a long one is not read again for each line.
        if !is_within_block || line.contains(['}', '`', '/']) {
            awaiting = still_awaited(&text);
        }
        if awaiting == Awaited::Nothing || awaiting == Awaited::Rest && line.trim().is_empty() {
            break;
        }
    }
    text.truncate(text.trim_end().len());
    lines.remember(&text);
    Ok(Some(match text.trim_start() {
        entry if let Some(block) = entry.strip_prefix(BLOCK_START) => {
            let code = block.strip_suffix(BLOCK_END).unwrap_or(block);
            Submission::Code(code.strip_prefix('\n').unwrap_or(code).trim_end().into())
        }
        entry if entry.starts_with(':') => Submission::Command(entry.into()),
        _ => Submission::Code(text),
    }))
}

fn still_awaited(text: &str) -> Awaited {
    match text.trim() {
        entry if let Some(block) = entry.strip_prefix(BLOCK_START) => {
            if block.ends_with(BLOCK_END) {
                Awaited::Nothing
            } else {
                Awaited::End
            }
        }
        entry if entry.starts_with(':') => match Command::parse(entry) {
            Ok((command, code)) if command.takes_code() && awaited(code) == Awaited::End => Awaited::End,
            _ => Awaited::Nothing,
        },
        _ => awaited(text),
    }
}

/// The part of an entry that is JMF, if it has one.
pub fn code_of(entry: &str) -> Option<&str> {
    let entry = entry.trim_start();
    match entry.strip_prefix(BLOCK_START) {
        None if entry.starts_with(':') => Command::parse(entry).ok().filter(|it| it.0.takes_code()).map(|it| it.1),
        block => Some(block.unwrap_or(entry)),
    }
}
