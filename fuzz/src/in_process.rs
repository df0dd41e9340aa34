//! Takes any text through the formatter and the compiler, short of linking.

use std::cell::RefCell;
use std::path::Path;
use std::sync::{Once, mpsc};

use jmf_diagnostics::{Diagnostic, FileId, Finding, Format, Id, render};
use jmf_typeck::{Loader, Options, SourcePath, Text};

use crate::{Fault, PATIENCE};

/// As in the `jmf` command.
const STACK_BYTES: usize = 1 << 30;
/// Mutations make many hooks loop, and waiting for the usual limit finds nothing more.
const HOOK_STEPS: u64 = 300_000;
const THREAD: &str = "compiler under test";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reached {
    Parser,
    Checker,
    Codegen,
}

thread_local! {
    static LAST_PANIC: RefCell<String> = const { RefCell::new(String::new()) };
}

/// After a hang, the thread that hangs goes on until the process ends.
pub fn compile(path: &Path, text: &str) -> Result<Reached, Fault> {
    remember_panics();
    let (path, text, (sender, receiver)) = (path.to_owned(), text.to_owned(), mpsc::channel());
    let work = move || {
        let result = std::panic::catch_unwind(|| run_phases(&path, &text));
        sender.send(result.unwrap_or_else(|_| Err(format!("panic: {}", LAST_PANIC.take())))).ok();
    };
    std::thread::Builder::new().name(THREAD.into()).stack_size(STACK_BYTES).spawn(work).expect("a thread");
    let result = receiver.recv_timeout(PATIENCE).unwrap_or_else(|_| Err("the compiler hangs".into()));
    result.map_err(|description| Fault::new(&description, String::new()))
}

/// Where the checker reports errors in a text that imports nothing.
pub fn error_offsets(path: &Path, text: &str) -> Vec<usize> {
    let mut checker = jmf_typeck::check(source_path(path), decoded(text.as_bytes()), &Files, Options::default());
    checker.take_diagnostics().iter().filter(|it| it.is_error()).map(|it| it.span.start as usize).collect()
}

fn remember_panics() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| match std::thread::current().name() {
            Some(THREAD) => LAST_PANIC.set(panic.to_string().replacen('\n', " ", 1)),
            _ => usual(panic),
        }));
    });
}

fn run_phases(path: &Path, text: &str) -> Result<Reached, String> {
    let text = decoded(text.as_bytes());
    let formatted = jmf_grammar::format(FileId::default(), &text.text).ok();
    if formatted.as_ref().is_some_and(|once| jmf_grammar::format(FileId::default(), once).ok().as_ref() != Some(once)) {
        return Err("formatting again changes the text".into());
    }
    let mut checker =
        jmf_typeck::check(source_path(path), text, &Files, Options { hook_steps: HOOK_STEPS, trace: |_| () });
    let diagnostics = checker.take_diagnostics();
    let sources = &checker.program.sources;
    let findings: Vec<_> = diagnostics.iter().map(|diagnostic| Finding { diagnostic, sources }).collect();
    render(&findings, Format::Human { colour: false }, &mut std::io::sink()).map_err(|error| error.to_string())?;
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Ok(if formatted.is_some() { Reached::Checker } else { Reached::Parser });
    }
    let entry = checker.entry();
    let optimized = jmf_optimize::optimize(&mut checker, entry, jmf_optimize::Options { specialize: true });
    if let Some(late) = checker.take_diagnostics().iter().find(|diagnostic| diagnostic.is_error()) {
        // A constant of the library may need more than `HOOK_STEPS`.
        if late.id == Id::EvaluationLimit {
            return Ok(Reached::Checker);
        }
        return Err(format!("checking accepts what building refuses: {}", late.message));
    }
    jmf_codegen::compile(&checker.program, &optimized.executable, &Default::default())
        .map_err(|error| error.to_string())?;
    Ok(Reached::Codegen)
}

pub fn diagnostics(text: &str) -> Vec<Diagnostic> {
    let path = source_path(Path::new("program.jmf"));
    jmf_typeck::check(path, decoded(text.as_bytes()), &Files, Options::default()).take_diagnostics()
}

fn decoded(bytes: &[u8]) -> Text {
    let decoded = jmf_diagnostics::decode(bytes);
    Text { text: decoded.text, problem: decoded.problem }
}

fn source_path(path: &Path) -> SourcePath {
    SourcePath { name: path.display().to_string(), identity: path.canonicalize().unwrap_or_else(|_| path.into()) }
}

struct Files;

impl Loader for Files {
    fn resolve(&self, from: &SourcePath, import: &str) -> Result<SourcePath, String> {
        Ok(source_path(&from.identity.with_file_name(import).with_extension("jmf")))
    }

    fn read(&self, path: &SourcePath) -> Result<Text, String> {
        std::fs::read(&path.identity).map(|bytes| decoded(&bytes)).map_err(|error| error.to_string())
    }
}
