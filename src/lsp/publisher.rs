//! Keeps the editor's diagnostics up to date. Each open document is a program, and so is each file of the workspace
//! that leads to one by its imports. A file shows what any of them found in it.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::io;
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use jmf_typeck::{Baseline, Parses, SourcePath};
use lsp_server::Notification;
use lsp_types::notification::{Notification as _, PublishDiagnostics};
use lsp_types::{Diagnostic, PublishDiagnosticsParams};

use super::diagnostics::{self, Findings, Report};
use super::documents::Workspace;
use super::files::Files;
use super::jobs::{Event, Job, Ticket};
use super::overlay::Inputs;
use super::{transport, wire};
use crate::embedding::Sighting;

/// Edits come in bursts, and are often followed by a request for completions.
const PAUSE_BEFORE_CHECKING: Duration = Duration::from_millis(5);
/// The next key would only cancel it.
const PAUSE_BEFORE_CONFIRMING: Duration = Duration::from_millis(100);
/// An editor reports changes only to the kinds of file that it was set up to watch, and any kind can be embedded.
const PAUSE_BETWEEN_LOOKS: Duration = Duration::from_millis(500);
/// A check that takes this much longer than its size explains is held up by a hook, and no other waits for it.
const PATIENCE: Duration = Duration::from_millis(200);
const MOST_CHECKS_AT_ONCE: usize = 2;
const MOST_PROGRAMS_NOT_OPEN: usize = 8;

pub struct Publisher {
    /// The most urgent first.
    programs: Vec<Program>,
    /// What the editor was last told, where that was anything.
    shown: BTreeMap<String, Vec<Diagnostic>>,
    survey: Ticket,
    last_look: Instant,
    events: Sender<Event>,
}

struct Program {
    root: SourcePath,
    /// Of its document, if it is open.
    uri: Option<String>,
    parses: Parses,
    state: State,
    findings: Findings,
    /// Whether the findings are about the present texts. While a check is still to come, they are a forecast.
    is_current: bool,
    inputs: Inputs,
    size: usize,
    baseline: Option<Arc<Baseline>>,
}

enum State {
    Idle,
    /// Until then, at least.
    Waiting(Instant),
    Running(Ticket, Instant),
}

impl Program {
    fn new(root: SourcePath, uri: Option<String>, parses: Parses) -> Program {
        let (state, findings, inputs) = (State::Waiting(Instant::now()), Findings::new(), Inputs::default());
        Program { root, uri, parses, state, findings, is_current: false, inputs, size: 0, baseline: None }
    }

    fn set_state(&mut self, state: State) {
        if let State::Running(ticket, _) = std::mem::replace(&mut self.state, state) {
            ticket.cancel();
        }
    }

    fn outdate(&mut self) {
        self.set_state(State::Waiting(Instant::now() + PAUSE_BEFORE_CHECKING));
        self.is_current = false;
    }

    fn is_busy(&self) -> bool {
        matches!(self.state, State::Running(_, since) if since.elapsed() < PATIENCE + Duration::from_micros(self.size as u64))
    }

    fn start(&mut self, job: Job) {
        self.state = State::Running(job.ticket.clone(), Instant::now());
        let (root, parses, since) =
            (self.root.clone(), self.parses.clone(), self.baseline.clone().filter(|_| !self.is_current));
        let work = move |job: &Job| diagnostics::check(job, root, &parses, since.as_deref());
        job.spawn(work, |ticket, error| Some(Event::Checked(ticket, Err(error))));
    }
}

impl Publisher {
    pub fn new(events: Sender<Event>) -> Self {
        let (programs, shown) = (Vec::new(), BTreeMap::new());
        Publisher { programs, shown, survey: Ticket::default(), last_look: Instant::now(), events }
    }

    pub fn stop(&mut self) {
        self.survey.cancel();
        self.programs.drain(..).for_each(|mut program| program.set_state(State::Idle));
    }

    /// Follows the documents that were opened or closed, and starts to look for the files that import them.
    pub fn survey(&mut self, workspace: &Workspace) -> io::Result<()> {
        self.dismiss(workspace, |program| match &program.uri {
            Some(uri) => workspace.get(uri).is_none(),
            None => workspace.document_at(&program.root.identity).is_some(),
        })?;
        for document in workspace.documents() {
            if !self.programs.iter().any(|program| program.uri.as_ref() == Some(&document.uri)) {
                let program = Program::new(document.path.clone(), Some(document.uri.clone()), document.parses.clone());
                self.programs.insert(0, program);
            }
        }
        let job = Job::new(workspace, &self.events);
        std::mem::replace(&mut self.survey, job.ticket.clone()).cancel();
        job.spawn(|job| job.send(Event::Surveyed(job.ticket.clone(), importers(job))), |_, _| None);
        Ok(())
    }

    pub fn adopt(&mut self, survey: Ticket, importers: Vec<SourcePath>, workspace: &Workspace) -> io::Result<()> {
        if survey.is_cancelled() {
            return Ok(());
        }
        self.dismiss(workspace, |it| {
            it.uri.is_none() && importers.iter().all(|root| root.identity != it.root.identity)
        })?;
        for root in importers {
            if self.programs.iter().all(|program| program.root.identity != root.identity) {
                self.programs.push(Program::new(root, None, Parses::default()));
            }
        }
        Ok(())
    }

    fn dismiss(&mut self, workspace: &Workspace, is_gone: impl Fn(&Program) -> bool) -> io::Result<()> {
        let mut touched = BTreeSet::new();
        for mut program in self.programs.extract_if(.., |program| is_gone(program)) {
            program.set_state(State::Idle);
            touched.extend(program.findings.into_keys().chain(program.uri));
        }
        // A document that has just been opened is about to get its own.
        touched.iter().try_for_each(|uri| self.publish(uri, workspace.get(uri).is_none(), workspace))
    }

    /// Without a file, any may have changed.
    pub fn schedule(&mut self, changed: Option<&SourcePath>, workspace: &Workspace) {
        let is_changed = |path: &std::path::PathBuf| changed.is_none_or(|changed| changed.identity == *path);
        for program in &mut self.programs {
            let is_settled = matches!(program.state, State::Idle) && !program.inputs.is_incomplete;
            if !is_settled || is_changed(&program.root.identity) || program.inputs.sources.iter().any(is_changed) {
                program.outdate();
            }
            if let Some(document) = program.uri.as_ref().and_then(|uri| workspace.get(uri)) {
                program.parses = document.parses.clone();
            }
        }
        self.programs.sort_by_key(|program| !is_changed(&program.root.identity));
    }

    /// Starts the checks that are due, and says how long nothing else will be.
    pub fn advance(&mut self, workspace: &mut Workspace) -> Duration {
        if self.last_look.elapsed() >= PAUSE_BETWEEN_LOOKS {
            self.last_look = Instant::now();
            for program in self.programs.iter_mut().filter(|program| matches!(program.state, State::Idle)) {
                if program.inputs.sightings.iter().any(Sighting::is_stale) {
                    program.outdate();
                    workspace.revise();
                }
            }
        }
        let mut busy = self.programs.iter().filter(|program| program.is_busy()).count();
        let is_waiting = |program: &Program| matches!(program.state, State::Waiting(_));
        let has_urgent_work = self.programs.iter().any(|program| is_waiting(program) && !program.is_current);
        for program in &mut self.programs {
            // To confirm a forecast is the largest job, and the least urgent.
            let has_room = if program.is_current { busy == 0 && !has_urgent_work } else { busy < MOST_CHECKS_AT_ONCE };
            if has_room && matches!(program.state, State::Waiting(due) if due <= Instant::now()) {
                program.start(Job::new(workspace, &self.events));
                busy += 1;
            }
        }
        if self.programs.iter().any(is_waiting) { PAUSE_BEFORE_CHECKING } else { PAUSE_BETWEEN_LOOKS }
    }

    /// There is no report after a panic.
    pub fn finish(&mut self, ticket: Ticket, report: Option<Report>, workspace: &Workspace) -> io::Result<()> {
        let is_its =
            |program: &&mut Program| matches!(&program.state, State::Running(running, _) if *running == ticket);
        let Some(program) = self.programs.iter_mut().find(is_its) else { return Ok(()) };
        let is_first = !std::mem::replace(&mut program.is_current, true);
        let is_forecast = is_first && program.baseline.is_some();
        program.state =
            if is_forecast { State::Waiting(Instant::now() + PAUSE_BEFORE_CONFIRMING) } else { State::Idle };
        let Some(Report { findings, inputs, size, baseline }) = report else {
            program.inputs.is_incomplete = true;
            return Ok(());
        };
        (program.inputs, program.size) = (inputs, size);
        if !is_forecast {
            program.baseline = baseline;
        }
        let mut touched: BTreeSet<_> = findings.keys().chain(&program.uri).cloned().collect();
        touched.extend(std::mem::replace(&mut program.findings, findings).into_keys());
        let own = program.uri.clone().filter(|_| is_first);
        touched.iter().try_for_each(|uri| self.publish(uri, own.as_ref() == Some(uri), workspace))
    }

    /// Says nothing where that would be no news, unless an answer `is_awaited`.
    fn publish(&mut self, uri: &str, is_awaited: bool, workspace: &Workspace) -> io::Result<()> {
        // What another program found may describe text that is gone.
        let current = self.programs.iter().filter(|program| program.is_current);
        let (all, mut seen) = (current.filter_map(|program| program.findings.get(uri)).flatten(), HashSet::new());
        let mut distinct: Vec<_> = all.filter(|it| seen.insert(wire::json(it))).cloned().collect();
        distinct.sort_by_key(|diagnostic| diagnostic.range.start);
        let is_outdated = |program: &Program| program.uri.as_deref() == Some(uri) && !program.is_current;
        let is_news = self.shown.get(uri).map_or(&[][..], Vec::as_slice) != distinct;
        if !is_awaited && (!is_news || self.programs.iter().any(is_outdated)) {
            return Ok(());
        }
        let mut params = wire::json(PublishDiagnosticsParams::new(wire::uri(uri), distinct.clone(), None));
        // The editor gets back its own number, even one that is too large for the protocol's type.
        if let Some(document) = workspace.get(uri).filter(|document| document.version.is_number()) {
            params["version"] = document.version.clone();
        }
        self.shown.insert(uri.to_owned(), distinct);
        transport::send(Notification::new(PublishDiagnostics::METHOD.into(), params))
    }
}

/// The programs on disk that the open documents of a project or a workspace folder are a part of.
fn importers(job: &Job) -> Vec<SourcePath> {
    let workspace = &job.workspace;
    let members: Vec<_> = workspace.documents().filter(|it| workspace.root_of(&it.path.identity).is_some()).collect();
    if members.is_empty() {
        return Vec::new();
    }
    let (files, mut seen) = (Files::read(job), HashSet::new());
    let roots = members.iter().flat_map(|document| files.programs_with(&document.path));
    let closed =
        roots.filter(|root| workspace.document_at(&root.identity).is_none() && seen.insert(root.identity.clone()));
    closed.take(MOST_PROGRAMS_NOT_OPEN).collect()
}
