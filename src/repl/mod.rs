//! The loop of `jmf repl`: `input` gathers lines into entries, and `workspace` checks and runs them.

mod commands;
mod completion;
mod input;
mod interruption;
mod questions;
mod terminal;
mod workspace;

use std::cell::RefCell;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use crate::failure::{Failure, Outcome};
use crate::output;
use commands::Command;
use input::{Lines, Pipe, Submission};
use interruption::Interruption;
use terminal::Terminal;
use workspace::Workspace;

pub fn converse(files: &[PathBuf], options: jmf_typeck::Options, max_heap: Option<usize>) -> Outcome {
    let interruption = Interruption::watch();
    let workspace = RefCell::new(Workspace::new(options, max_heap, interruption.flag())?);
    for file in files {
        interruption.during(|| workspace.borrow_mut().load(file))?;
    }
    let mut lines: Box<dyn Lines> = if io::stdin().is_terminal() {
        output::remark(concat!(
            "jmf ",
            env!("CARGO_PKG_VERSION"),
            ". Type :help for help, and :quit or Ctrl-D to leave."
        ));
        interruption.never_end_the_process();
        Box::new(Terminal::new(&workspace))
    } else {
        Box::new(Pipe)
    };
    while let Some(submission) = input::next(&mut *lines)? {
        let workspace = &mut *workspace.borrow_mut();
        let outcome = match submission {
            Submission::Code(text) => interruption.during(|| workspace.enter(&text)),
            Submission::Command(text) => match Command::parse(&text) {
                Ok((Command::Quit, _)) => break,
                Ok((command, argument)) => interruption.during(|| command.execute(argument, workspace)),
                Err(failure) => Err(failure),
            },
        };
        match outcome {
            Err(Failure::Exit(status)) => return Err(Failure::Exit(status)),
            Err(failure) => output::remark(&failure.message().unwrap_or_default()),
            Ok(()) => {}
        }
    }
    interruption.during(|| workspace.borrow_mut().end())
}
