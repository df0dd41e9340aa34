//! The requests that have not been answered yet. They are answered in the order in which they end.

use std::io;
use std::sync::mpsc::Sender;

use lsp_server::{ErrorCode, Request, RequestId};
use lsp_types::request::{self, Request as _};
use serde_json::Value;

use super::documents::Workspace;
use super::jobs::{Event, Job, Ticket};
use super::wire::json;
use super::{Reply, actions, completion, hints, navigation, outline, references, respond, signatures, symbols, tokens};

/// Each takes a thread and a checker. Further ones wait.
const MOST_AT_ONCE: usize = 16;

pub struct Requests {
    /// In the order of their arrival.
    open: Vec<Open>,
    events: Sender<Event>,
}

pub struct Open {
    pub id: RequestId,
    pub method: String,
    ticket: Ticket,
    /// Until it starts.
    waiting: Option<(Job, Value)>,
}

impl Requests {
    pub fn new(events: Sender<Event>) -> Self {
        Requests { open: Vec::new(), events }
    }

    pub fn is_empty(&self) -> bool {
        self.open.is_empty()
    }

    pub fn start(&mut self, Request { id, method, params }: Request, workspace: &Workspace) {
        let job = Job::new(workspace, &self.events);
        self.open.push(Open { id, method, ticket: job.ticket.clone(), waiting: Some((job, params)) });
        self.start_waiting();
    }

    fn start_waiting(&mut self) {
        for open in self.open.iter_mut().take(MOST_AT_ONCE) {
            let Some((job, params)) = open.waiting.take() else { continue };
            let method = open.method.clone();
            let work = move |job: &Job| job.send(Event::Answered(job.ticket.clone(), answer(job, &method, &params)));
            job.spawn(work, |ticket, error| Some(Event::Answered(ticket, Err(error))));
        }
    }

    /// A request that has been cancelled has had its answer.
    pub fn finish(&mut self, ticket: Ticket, reply: Reply) -> io::Result<()> {
        let Some(position) = self.open.iter().position(|open| open.ticket == ticket) else { return Ok(()) };
        let id = self.open.remove(position).id;
        self.start_waiting();
        respond(id, reply)
    }

    pub fn cancel(&mut self, code: ErrorCode, is_meant: impl Fn(&Open) -> bool) -> io::Result<()> {
        let reason = if matches!(code, ErrorCode::ContentModified) { "a document has changed" } else { "cancelled" };
        for open in self.open.extract_if(.., |open| is_meant(open)) {
            open.ticket.cancel();
            respond(open.id, Err((code, reason.into())))?;
        }
        self.start_waiting();
        Ok(())
    }
}

fn answer(job: &Job, method: &str, params: &Value) -> Reply {
    match method {
        request::Completion::METHOD => completion::complete(job, params).map(json),
        request::SignatureHelpRequest::METHOD => signatures::help(job, params).map(json),
        request::CodeActionRequest::METHOD => actions::quick_fixes(job, params).map(json),
        request::HoverRequest::METHOD => navigation::hover(job, params).map(json),
        request::GotoDefinition::METHOD => navigation::definition(job, params).map(json),
        request::References::METHOD => references::references(job, params).map(json),
        request::PrepareRenameRequest::METHOD => references::prepare_rename(job, params).map(json),
        request::Rename::METHOD => references::rename(job, params).map(json),
        request::SemanticTokensFullRequest::METHOD | request::SemanticTokensRangeRequest::METHOD => {
            tokens::tokens(job, params).map(json)
        }
        request::InlayHintRequest::METHOD => hints::hints(job, params).map(json),
        request::WorkspaceSymbolRequest::METHOD => symbols::search(job, params).map(json),
        request::DocumentSymbolRequest::METHOD => Ok(json(outline::symbols(job.workspace.document(params)?.source()))),
        request::Formatting::METHOD => Ok(json(job.workspace.document(params)?.formatting_edits())),
        _ => Err((ErrorCode::MethodNotFound, format!("there is no method {method}"))),
    }
}
