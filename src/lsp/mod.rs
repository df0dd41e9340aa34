//! `jmf lsp`: the language server. This thread only keeps the documents and passes messages. Each request and each
//! check is a job on a thread of its own, which sees the documents as they were when it began.

mod actions;
mod brackets;
mod capabilities;
mod completion;
mod costs;
mod diagnostics;
mod documents;
mod files;
mod hints;
mod jobs;
mod library;
mod navigation;
mod outline;
mod overlay;
mod places;
mod publisher;
mod references;
mod requests;
mod signatures;
mod symbols;
mod tokens;
mod transport;
mod wire;

use std::collections::VecDeque;
use std::io;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, LogMessage, Notification as _, ShowMessage};
use lsp_types::request::{self, Request as _};
use lsp_types::{LogMessageParams, MessageType, ShowMessageParams};
use serde_json::Value;

use crate::failure::{Failure, Outcome};
use crate::output;
use documents::Workspace;
use jobs::Event;
use publisher::Publisher;
use requests::Requests;
use wire::json;

/// How long the requests that are under way may hold up `shutdown`, or the end of the input.
const LONGEST_FAREWELL: Duration = Duration::from_secs(3);

#[derive(clap::Args)]
pub struct Args {
    /// Accepted because editors pass it; there is no other transport
    #[arg(long)]
    stdio: bool,
    /// Stop a compile-time evaluation after this many steps
    #[arg(long, value_name = "STEPS", default_value_t = jmf_typeck::Options::default().hook_steps)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    hook_steps: u64,
}

type Reply<T = Value> = Result<T, (ErrorCode, String)>;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

struct Server {
    phase: Phase,
    workspace: Workspace,
    publisher: Publisher,
    requests: Requests,
    inbox: Receiver<Event>,
    /// What came while the server waited for something else.
    postponed: VecDeque<Event>,
    /// How many requests the editor has been sent.
    asked: i32,
}

pub fn execute(args: Args) -> Outcome {
    let (events, inbox): (Sender<Event>, _) = mpsc::channel();
    transport::listen(events.clone()).map_err(|error| Failure::io("cannot start a thread", &error))?;
    let mut server = Server {
        phase: Phase::Starting,
        workspace: Workspace::new(jmf_typeck::Options { hook_steps: args.hook_steps, trace: output::remark }),
        publisher: Publisher::new(events.clone()),
        requests: Requests::new(events),
        inbox,
        postponed: VecDeque::new(),
        asked: 0,
    };
    let served = server.serve();
    server.workspace.library.remove();
    match served {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::io("cannot write to the editor", &error))
        }
        // The protocol asks for this status where the editor leaves without `shutdown`.
        _ if server.phase != Phase::ShutDown => Err(Failure::Exit(1)),
        _ => Ok(()),
    }
}

impl Server {
    fn serve(&mut self) -> io::Result<()> {
        loop {
            let pause = self.publisher.advance(&mut self.workspace);
            let Some(event) = self.postponed.pop_front().or_else(|| self.inbox.recv_timeout(pause).ok()) else {
                continue;
            };
            match event {
                Event::Incoming(Ok(Message::Request(request))) => self.take_request(request)?,
                Event::Incoming(Ok(Message::Notification(it))) if it.method == notification::Exit::METHOD => {
                    return Ok(());
                }
                Event::Incoming(Ok(Message::Notification(notification))) => self.take_note(&notification)?,
                Event::Incoming(Ok(Message::Response(_))) => {}
                Event::Incoming(Err(malformed)) => malformed.reply()?,
                Event::EndOfInput => return self.finish_requests(),
                Event::Answered(ticket, reply) => self.requests.finish(ticket, reply)?,
                Event::Checked(ticket, report) => {
                    if let Err((_, message)) = &report {
                        notify::<ShowMessage>(ShowMessageParams { typ: MessageType::ERROR, message: message.clone() })?;
                    }
                    self.publisher.finish(ticket, report.ok(), &self.workspace)?;
                }
                Event::Surveyed(ticket, importers) => self.publisher.adopt(ticket, importers, &self.workspace)?,
                Event::CostsKnown if self.phase == Phase::Serving => {
                    self.asked += 1;
                    transport::send(Request::new(
                        self.asked.into(),
                        request::InlayHintRefreshRequest::METHOD.into(),
                        (),
                    ))?;
                }
                Event::CostsKnown => {}
            }
        }
    }

    fn finish_requests(&mut self) -> io::Result<()> {
        let deadline = Instant::now() + LONGEST_FAREWELL;
        while !self.requests.is_empty() {
            match self.inbox.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(Event::Answered(ticket, reply)) => self.requests.finish(ticket, reply)?,
                Ok(other) => self.postponed.push_back(other),
                Err(_) => self.requests.cancel(ErrorCode::RequestCanceled, |_| true)?,
            }
        }
        Ok(())
    }

    fn take_request(&mut self, request: Request) -> io::Result<()> {
        let reply = match (self.phase, request.method.as_str()) {
            (Phase::Starting, request::Initialize::METHOD) => {
                self.phase = Phase::Serving;
                self.workspace.meet_editor(&request.params);
                Ok(json(capabilities::introduction()))
            }
            (Phase::Starting, _) => Err((ErrorCode::ServerNotInitialized, "initialize must come first".into())),
            (Phase::ShutDown, _) => Err((ErrorCode::InvalidRequest, "the server has shut down".into())),
            (_, request::Initialize::METHOD) => {
                Err((ErrorCode::InvalidRequest, "the server is initialized already".into()))
            }
            (_, request::Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                self.publisher.stop();
                self.finish_requests().map(|()| Ok(Value::Null))?
            }
            _ => {
                self.requests.start(request, &self.workspace);
                return Ok(());
            }
        };
        respond(request.id, reply)
    }

    fn take_note(&mut self, Notification { method, params }: &Notification) -> io::Result<()> {
        let changed = match method.as_str() {
            _ if self.phase != Phase::Serving => return Ok(()),
            notification::Cancel::METHOD => {
                return self.requests.cancel(ErrorCode::RequestCanceled, |it| json(&it.id) == params["id"]);
            }
            notification::DidChangeTextDocument::METHOD => {
                // Hints may take the optimiser, and the editor will ask for them again.
                self.requests
                    .cancel(ErrorCode::ContentModified, |it| it.method == request::InlayHintRequest::METHOD)?;
                self.workspace.change(params).map(Some)
            }
            notification::DidOpenTextDocument::METHOD => self.workspace.open(params).map(Some),
            notification::DidCloseTextDocument::METHOD => self.workspace.close(params).map(Some),
            notification::DidSaveTextDocument::METHOD | notification::DidChangeWatchedFiles::METHOD => Ok(None),
            notification::DidChangeWorkspaceFolders::METHOD => {
                self.workspace.change_folders(&params["event"]);
                Ok(None)
            }
            _ => return Ok(()),
        };
        match changed {
            Ok(changed) => {
                self.workspace.revise();
                if method != notification::DidChangeTextDocument::METHOD {
                    self.publisher.survey(&self.workspace)?;
                }
                self.publisher.schedule(changed.as_ref(), &self.workspace);
                Ok(())
            }
            // A notification cannot be answered.
            Err((_, reason)) => notify::<LogMessage>(LogMessageParams {
                typ: MessageType::ERROR,
                message: format!("{method}: {reason}"),
            }),
        }
    }
}

fn respond(id: lsp_server::RequestId, reply: Reply) -> io::Result<()> {
    transport::send(match reply {
        Ok(result) => Response::new_ok(id, result),
        Err((code, reason)) => Response::new_err(id, code as i32, reason),
    })
}

fn notify<Kind: notification::Notification>(params: Kind::Params) -> io::Result<()> {
    transport::send(Notification::new(Kind::METHOD.into(), json(params)))
}

fn invalid(reason: impl Into<String>) -> (ErrorCode, String) {
    (ErrorCode::InvalidParams, reason.into())
}
