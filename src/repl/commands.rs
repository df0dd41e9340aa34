//! The entries that start with a colon.

use super::workspace::Workspace;
use crate::failure::{Failure, Outcome};
use crate::output::{self, Align};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Command {
    Type,
    Load,
    Layout,
    Explain,
    Help,
    Quit,
}

/// With its name, its argument and its job. The start of a name stands for the first that starts so.
pub const COMMANDS: [(Command, &str, &str, &str); 6] = [
    (Command::Type, ":type", "EXPRESSION", "Show its type, without running it"),
    (Command::Load, ":load", "FILE", "Run a file as one entry, and use its names"),
    (Command::Layout, ":layout", "CLASS", "Show the bytes of a class, or of an expression's type"),
    (Command::Explain, ":explain", "CODE", "Show how each access would be compiled, without running it"),
    (Command::Help, ":help", "", "Show this"),
    (Command::Quit, ":quit", "", "Leave, as Ctrl-D does"),
];

const INTRODUCTION: &str = "\
Type a declaration, a statement or an expression. The latest value is called 'it'.
An unfinished entry goes on in the next line, and all between :{ and :} is one entry.
Tab completes, Up and Ctrl-R recall, and Ctrl-C drops an entry or stops it.
";

impl Command {
    /// With its argument.
    pub fn parse(entry: &str) -> Outcome<(Command, &str)> {
        let (word, argument) = entry.split_once(char::is_whitespace).unwrap_or((entry, ""));
        let Some(&(command, name, wanted, _)) = COMMANDS.iter().find(|it| word.len() > 1 && it.1.starts_with(word))
        else {
            let names = COMMANDS.map(|(_, name, ..)| name).join(", ");
            return Err(Failure::Environment(format!("there is no command {word}; there are {names}")));
        };
        match argument.trim() {
            "" if !wanted.is_empty() => {
                Err(Failure::Environment(format!("something is missing: write {name} {wanted}")))
            }
            argument => Ok((command, argument)),
        }
    }

    pub fn takes_code(self) -> bool {
        matches!(self, Command::Type | Command::Layout | Command::Explain)
    }

    pub fn execute(self, argument: &str, workspace: &mut Workspace) -> Outcome {
        match self {
            Command::Type => workspace.show_type(argument),
            Command::Layout => workspace.show_layout(argument),
            Command::Explain => workspace.explain(argument),
            Command::Load => workspace.load(unquoted(argument).as_ref()),
            Command::Help => {
                let rows = COMMANDS.map(|(_, name, argument, job)| [format!("{name} {argument}"), job.into()]);
                output::result(|out| write!(out, "{INTRODUCTION}\n{}", output::columns("  ", [Align::Left; 2], &rows)))
            }
            Command::Quit => Ok(()),
        }
    }
}

fn unquoted(path: &str) -> &str {
    ['\'', '"'].into_iter().find_map(|quote| path.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(path)
}
