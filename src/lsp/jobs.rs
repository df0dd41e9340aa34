//! Work on a thread of its own, which can be called off.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;

use jmf_typeck::{Checker, Inquiry, Options, Parses, SourcePath, unless_cancelled};
use lsp_server::ErrorCode;

use super::diagnostics::Report;
use super::documents::{Document, Workspace};
use super::overlay::Overlay;
use super::{Reply, transport};

/// What the server's own thread waits for.
pub enum Event {
    Incoming(transport::Incoming),
    EndOfInput,
    Answered(Ticket, Reply),
    Checked(Ticket, Reply<Report>),
    /// With the programs that are not open, and import a document that is.
    Surveyed(Ticket, Vec<SourcePath>),
    /// Hints have been given without them.
    CostsKnown,
}

/// Stands for one job, and says whether it is still wanted. Clones are equal.
#[derive(Clone, Default)]
pub struct Ticket(Arc<AtomicBool>);

impl Ticket {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

impl PartialEq for Ticket {
    fn eq(&self, other: &Ticket) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

#[derive(Clone)]
pub struct Job {
    pub workspace: Workspace,
    pub ticket: Ticket,
    pub events: Sender<Event>,
}

impl Job {
    pub fn new(workspace: &Workspace, events: &Sender<Event>) -> Job {
        Job { workspace: workspace.clone(), ticket: Ticket::default(), events: events.clone() }
    }

    /// `work` sends its own result. If it panics or gets no thread, `failed` says what is sent instead.
    pub fn spawn(
        self,
        work: impl FnOnce(&Job) + Send + 'static,
        failed: fn(Ticket, (ErrorCode, String)) -> Option<Event>,
    ) {
        let (ticket, events) = (self.ticket.clone(), self.events.clone());
        let started = crate::threads::spawn_deep(move || {
            if catch_unwind(AssertUnwindSafe(|| unless_cancelled(|| work(&self)))).is_err() {
                let bug = crate::crash::request_for_report("the checker panicked");
                failed(self.ticket.clone(), (ErrorCode::InternalError, bug)).into_iter().for_each(|it| self.send(it));
            }
        });
        if let Err(error) = started {
            let event = failed(ticket, (ErrorCode::InternalError, format!("cannot start a thread: {error}")));
            event.into_iter().for_each(|event| _ = events.send(event));
        }
    }

    /// Nobody listens once the server has ended.
    pub fn send(&self, event: Event) {
        _ = self.events.send(event);
    }

    /// What hooks trace is shown once for each edit, by the check for diagnostics, and not for each question.
    pub fn quiet_options(&self) -> Options {
        Options { trace: |_| {}, ..self.workspace.options }
    }

    pub fn inquiry<'a>(&self, roots: Vec<SourcePath>, loader: &'a Overlay, parses: &Parses) -> Inquiry<'a> {
        let ticket = self.ticket.clone();
        Inquiry::new(roots, loader, self.quiet_options(), parses).cancelled_when(move || ticket.is_cancelled())
    }

    /// The program whose root is this document, not checked yet. `None` for a copy of the library's.
    pub fn load(&self, document: &Document) -> Option<Checker> {
        let is_own = !self.workspace.library.holds(&document.path.identity);
        is_own.then(|| self.inquiry(vec![document.path.clone()], &self.workspace.loader(), &document.parses).load())
    }

    /// Like `load`, as if the document had this text.
    pub fn load_as(&self, document: &Document, text: String) -> Checker {
        let loader = self.workspace.loader();
        self.inquiry(vec![document.path.clone()], &loader, &document.parses).load_with(&[(document.path.clone(), text)])
    }
}
