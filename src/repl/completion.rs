//! What Tab offers: commands, files for `:load`, and whatever the checker would accept at the cursor.

use std::cell::RefCell;

use jmf_grammar::closing_brackets;
use jmf_typeck::CURSOR_NAME;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::Validator;
use rustyline::{Context, Helper};

use super::commands::{COMMANDS, Command};
use super::input::code_of;
use super::workspace::Workspace;

const INDENT: &str = "  ";

pub struct Assistant<'a> {
    pub workspace: &'a RefCell<Workspace>,
    /// The earlier lines of the entry.
    pub pending: &'a str,
}

impl Completer for Assistant<'_> {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        let typed = &line[..cursor];
        let before = typed.trim_end_matches(|it: char| it.is_alphanumeric() || it == '_');
        let probe = format!("{}{before}{CURSOR_NAME}", self.pending);
        let mut names = match code_of(&probe) {
            _ if typed.trim().is_empty() => vec![INDENT.into()],
            Some(code) => self.workspace.borrow_mut().names_at_the_end(code),
            None if before.trim_start() == ":" => COMMANDS.map(|(_, name, ..)| name[1..].to_owned()).into(),
            None if matches!(Command::parse(&probe), Ok((Command::Load, _))) => {
                return FilenameCompleter::new().complete_path(line, cursor);
            }
            None => Vec::new(),
        };
        names.retain(|name| name.starts_with(&typed[before.len()..]));
        names.sort();
        names.dedup();
        Ok((before.len(), names.into_iter().map(|name| Pair { display: name.clone(), replacement: name }).collect()))
    }
}

impl Workspace {
    /// The code ends in the cursor's name. Where no ending makes it parse, its last operand is tried by itself.
    fn names_at_the_end(&mut self, code: &str) -> Vec<String> {
        let closers = closing_brackets(code);
        let is_in_path = |it: char| it.is_alphanumeric() || "_.?:".contains(it);
        let operand = &code[code.trim_end_matches(is_in_path).len()..];
        let after_colon = operand.rsplit(':').next().unwrap_or(operand);
        let probes = [format!("{code}{closers}"), format!("{code}{closers} {{}}"), operand.into(), after_colon.into()];
        let offered = probes.into_iter().find_map(|probe| self.session.complete(&self.home, probe, &self.loader));
        offered.into_iter().flatten().map(|candidate| candidate.name.to_string()).collect()
    }
}

impl Hinter for Assistant<'_> {
    type Hint = String;
}

impl Highlighter for Assistant<'_> {}
impl Validator for Assistant<'_> {}
impl Helper for Assistant<'_> {}
