//! Lines from a terminal, with editing and a history that outlives the session.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::history::{FileHistory, History};
use rustyline::{CompletionType, Config, Editor};

use super::completion::Assistant;
use super::input::{Line, Lines};
use super::workspace::Workspace;
use crate::failure::{Failure, Outcome};
use crate::output;

const PROMPT: &str = "jmf> ";
const CONTINUATION: &str = "...> ";
const ENTRIES_REMEMBERED: usize = 2_000;

pub struct Terminal<'a> {
    workspace: &'a RefCell<Workspace>,
    config: Config,
    history: FileHistory,
    /// `None` once it has proved to be of no use.
    history_file: Option<PathBuf>,
    typed_ahead: VecDeque<String>,
}

impl<'a> Terminal<'a> {
    pub fn new(workspace: &'a RefCell<Workspace>) -> Self {
        let builder = Config::builder().completion_type(CompletionType::List);
        let config = builder.max_history_size(ENTRIES_REMEMBERED).map(|it| it.build()).unwrap_or_default();
        let (mut history, history_file) = (FileHistory::with_config(&config), history_file());
        if let Some(file) = &history_file {
            // There is none before the first session.
            let _ = history.load(file);
        }
        Terminal { workspace, config, history, history_file, typed_ahead: VecDeque::new() }
    }

    /// An editor keeps Ctrl-C to itself for as long as it lives, so each line gets its own.
    fn edit(&mut self, prompt: &str, pending: &str) -> rustyline::Result<String> {
        let mut editor = Editor::with_history(self.config.clone(), std::mem::take(&mut self.history))?;
        editor.set_helper(Some(Assistant { workspace: self.workspace, pending }));
        let line = editor.readline(prompt);
        self.history = std::mem::take(editor.history_mut());
        line
    }
}

impl Lines for Terminal<'_> {
    fn read(&mut self, pending: &str) -> Outcome<Line> {
        // An editor would read all that is waiting, and drop what follows the first line.
        if self.typed_ahead.is_empty() {
            self.typed_ahead
                .extend(whole_line_waiting().iter().flat_map(|it| it.split_terminator(['\r', '\n'])).map(Into::into));
        }
        if let Some(line) = self.typed_ahead.pop_front() {
            return Ok(Line::Text(line));
        }
        match self.edit(if pending.is_empty() { PROMPT } else { CONTINUATION }, pending) {
            Ok(line) => Ok(Line::Text(line)),
            Err(ReadlineError::Interrupted) => Ok(Line::Abandoned),
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                output::remark("error: what was typed is not UTF-8");
                Ok(Line::Abandoned)
            }
            Err(error) => Err(Failure::Environment(format!("cannot read from the terminal: {error}"))),
        }
    }

    fn remember(&mut self, entry: &str) {
        let is_new = self.history.add(entry).unwrap_or(false);
        let Some(file) = self.history_file.as_ref().filter(|_| is_new) else { return };
        let made = file.parent().map_or(Ok(()), std::fs::create_dir_all).map_err(ReadlineError::from);
        if let Err(error) = made.and_then(|()| self.history.append(file)) {
            output::remark(&format!("warning: cannot keep the history in {}: {error}", file.display()));
            self.history_file = None;
        }
    }
}

fn history_file() -> Option<PathBuf> {
    if let Some(chosen) = std::env::var_os("JMF_HISTORY") {
        return (!chosen.is_empty()).then(|| chosen.into());
    }
    let folder = |name| std::env::var_os(name).map(PathBuf::from).filter(|folder| folder.is_absolute());
    Some(folder("XDG_STATE_HOME").or_else(|| Some(folder("HOME")?.join(".local/state")))?.join("jmf/history"))
}

/// Between two edits the terminal counts only whole lines as waiting.
#[cfg(unix)]
fn whole_line_waiting() -> Option<String> {
    let input = std::io::stdin();
    let mut bytes = vec![0; rustix::io::ioctl_fionread(&input).ok().filter(|&count| count > 0)? as usize];
    let count = rustix::io::read(&input, &mut bytes).ok()?;
    Some(String::from_utf8_lossy(&bytes[..count]).into_owned())
}

#[cfg(not(unix))]
fn whole_line_waiting() -> Option<String> {
    None
}
