//! The program so far and its heap, and what one more entry does to them.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use jmf_diagnostics::{Diagnostic, decode};
use jmf_eval::{Ending, Interpreter};
use jmf_ir::{FuncId, Value};
use jmf_typeck::{Entry, Options, Session, SourcePath, Text};

use crate::failure::{Failure, Outcome};
use crate::host::SystemHost;
use crate::loader::{FileLoader, has_source_extension};
use crate::output;

pub struct Workspace {
    pub(super) session: Session,
    pub(super) loader: FileLoader,
    /// Entries count as a file in the current folder.
    pub(super) home: SourcePath,
    interpreter: Interpreter,
    host: SystemHost,
    interruption: Arc<AtomicBool>,
    entries: usize,
}

impl Workspace {
    pub fn new(options: Options, max_heap: Option<usize>, interruption: Arc<AtomicBool>) -> Outcome<Self> {
        let folder = std::env::current_dir().map_err(|error| Failure::io("cannot find the current folder", &error))?;
        let home = SourcePath { name: "<entry>".into(), identity: folder.join("<entry>") };
        prepare_project(&home.identity);
        let loader = FileLoader::default();
        let session = Session::new(&home, &loader, options);
        let (interpreter, host) = (Interpreter::new(max_heap, interruption.clone()), SystemHost::new(Vec::new()));
        Ok(Workspace { session, loader, home, interpreter, host, interruption, entries: 0 })
    }

    /// Fails with `Failure::Exit` if the program exits.
    pub fn enter(&mut self, code: &str) -> Outcome {
        self.check(code).map_or(Ok(()), |entry| self.run(entry))
    }

    pub fn load(&mut self, file: &Path) -> Outcome {
        let is_complete = has_source_extension(file) || file.is_file();
        let file = if is_complete { file.to_owned() } else { file.with_added_extension("jmf") };
        prepare_project(&file);
        let (path, text) = self.loader.root(&file)?;
        let entry = self.session.check_file(&path, text, &self.loader);
        self.report();
        entry.map_or(Ok(()), |entry| self.run(entry))
    }

    pub fn end(&mut self) -> Outcome {
        let Some(ending) = self.session.ending(&self.home, &self.loader) else { return Ok(()) };
        match self.call(ending, &[])? {
            true => Ok(()),
            false => Err(Failure::Exit(crate::failure::PROGRAM_ERRORS)),
        }
    }

    /// Shows what is wrong with the code.
    pub(super) fn check(&mut self, code: &str) -> Option<Entry> {
        self.entries += 1;
        let path = SourcePath { name: format!("<entry {}>", self.entries), ..self.home.clone() };
        let decoded = decode(code.as_bytes());
        let entry = self.session.check(&path, Text { text: decoded.text, problem: decoded.problem }, &self.loader);
        self.report();
        entry
    }

    /// Says whether there was an error.
    pub(super) fn report(&mut self) -> bool {
        let diagnostics = self.session.take_diagnostics();
        output::diagnostics(&diagnostics, self.session.checker.sources());
        diagnostics.iter().any(Diagnostic::is_error)
    }

    /// An entry counts from the moment that its own statements start, however they end.
    fn run(&mut self, entry: Entry) -> Outcome {
        if self.interruption.load(SeqCst) {
            return Err(Failure::Environment("interrupted".into()));
        }
        let functions = self.session.functions(&entry);
        let Some((&own, imported)) = functions.split_last() else { return Ok(()) };
        for &statements in imported {
            if !self.call(statements, &[])? {
                return Ok(());
            }
        }
        self.call(own, &[])?;
        let result =
            self.session.value(&entry).and_then(|(global, _)| Some((global, self.interpreter.global(global)?)));
        self.session.accept(entry, |global| self.interpreter.global(global).is_some());
        if let Some((global, value)) = result {
            let echo = self.session.echo(global);
            self.call(echo, &[value])?;
        }
        Ok(())
    }

    /// Says whether the function returned.
    fn call(&mut self, function: FuncId, args: &[Value]) -> Outcome<bool> {
        let ending = self.interpreter.run(&mut self.session.checker, &mut self.host, function, args);
        if !self.report() && ending == Ending::Broken {
            output::remark("error: this needs something in which an earlier entry has found an error");
        }
        match ending {
            Ending::Returned | Ending::Threw => {}
            Ending::Stopped | Ending::Broken => self.recover(),
            Ending::Exited(status) => return Err(Failure::Exit(status as u8)),
        }
        Ok(ending == Ending::Returned)
    }

    fn recover(&mut self) {
        self.interruption.store(false, SeqCst);
        for function in self.session.recovery() {
            self.interpreter.run(&mut self.session.checker, &mut self.host, function, &[]);
        }
    }
}

/// Trouble with a dependency need not keep anyone from trying other things.
fn prepare_project(file: &Path) {
    if let Some(message) = crate::project::sync::prepare(file).err().and_then(|failure| failure.message()) {
        output::remark(&message);
    }
}
