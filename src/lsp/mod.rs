//! `jmf lsp`: the language server. It answers requests in order, and checks edited documents whenever none is waiting.

mod completion;
mod diagnostics;
mod documents;
mod navigation;
mod outline;
mod places;
mod transport;

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use crate::failure::{Failure, Outcome};
use crate::output;
use diagnostics::Publisher;
use documents::Workspace;

/// An editor asks for completions right after the edit, and they should not queue behind a whole check.
const PAUSE_BEFORE_CHECKING: Duration = Duration::from_millis(5);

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
}

pub fn execute(args: Args) -> Outcome {
    let workspace = Workspace::new(jmf_typeck::Options { hook_steps: args.hook_steps, trace: output::remark });
    let mut server = Server { phase: Phase::Starting, workspace, publisher: Publisher::default() };
    match server.serve() {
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
        let inbox = transport::listen();
        loop {
            let has_work = self.phase == Phase::Serving && self.publisher.has_work();
            let incoming =
                if has_work { inbox.recv_timeout(PAUSE_BEFORE_CHECKING) } else { inbox.recv().map_err(Into::into) };
            match incoming {
                Ok(Ok(Message::Request(request))) => transport::send(self.respond(request))?,
                Ok(Ok(Message::Notification(notification))) if notification.method == "exit" => return Ok(()),
                Ok(Ok(Message::Notification(notification))) => self.take_note(&notification)?,
                Ok(Ok(Message::Response(_))) => {}
                Ok(Err(malformed)) => malformed.reply()?,
                Err(RecvTimeoutError::Timeout) => self.publish_next()?,
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
        }
    }

    fn publish_next(&mut self) -> io::Result<()> {
        match survive(|| Ok(self.publisher.check_next(&mut self.workspace))) {
            Ok(notifications) => notifications.into_iter().try_for_each(transport::send),
            Err((_, reason)) => complain("window/showMessage", &reason),
        }
    }

    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        match survive(|| self.answer(&method, &params)) {
            Ok(result) => Response::new_ok(id, result),
            Err((code, reason)) => Response::new_err(id, code as i32, reason),
        }
    }

    fn answer(&mut self, method: &str, params: &Value) -> Reply {
        match (self.phase, method) {
            (Phase::Starting, "initialize") => {
                self.phase = Phase::Serving;
                Ok(introduction())
            }
            (Phase::Starting, _) => Err((ErrorCode::ServerNotInitialized, "initialize must come first".into())),
            (Phase::ShutDown, _) => Err((ErrorCode::InvalidRequest, "the server has shut down".into())),
            (_, "initialize") => Err((ErrorCode::InvalidRequest, "the server is initialized already".into())),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (_, "textDocument/completion") => completion::complete(&self.workspace, params),
            (_, "textDocument/hover") => navigation::hover(&mut self.workspace, params),
            (_, "textDocument/definition") => navigation::definition(&mut self.workspace, params),
            (_, "textDocument/documentSymbol") => Ok(outline::symbols(self.workspace.document(params)?.source())),
            (_, "textDocument/formatting") => Ok(self.workspace.document(params)?.formatting_edits()),
            _ => Err((ErrorCode::MethodNotFound, format!("there is no method {method}"))),
        }
    }

    fn take_note(&mut self, Notification { method, params }: &Notification) -> io::Result<()> {
        let affected = match method.as_str() {
            _ if self.phase != Phase::Serving => return Ok(()),
            "textDocument/didOpen" => self.workspace.open(params),
            "textDocument/didChange" => self.workspace.change(params),
            "textDocument/didClose" => self.workspace.close(params),
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => Ok(self.workspace.forget_analyses()),
            _ => return Ok(()),
        };
        match affected {
            Ok(uris) => self.publisher.schedule(uris),
            // A notification cannot be answered.
            Err((_, reason)) => complain("window/logMessage", &format!("{method}: {reason}"))?,
        }
        Ok(())
    }
}

/// An analysis is taken out of its document while it is used, so a panic leaves nothing half changed.
fn survive<T>(work: impl FnOnce() -> Reply<T>) -> Reply<T> {
    let bug = |_| Err((ErrorCode::InternalError, crate::crash::request_for_report("the checker panicked")));
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(bug)
}

fn complain(method: &str, message: &str) -> io::Result<()> {
    const ERROR: u8 = 1;
    transport::send(Notification::new(method.into(), json!({ "type": ERROR, "message": message })))
}

fn invalid(reason: impl Into<String>) -> (ErrorCode, String) {
    (ErrorCode::InvalidParams, reason.into())
}

fn introduction() -> Value {
    const INCREMENTAL: u8 = 2;
    json!({
        "serverInfo": { "name": "jmf", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": INCREMENTAL, "save": true },
            "completionProvider": { "triggerCharacters": ["."] },
            "hoverProvider": true,
            "definitionProvider": true,
            "documentSymbolProvider": true,
            "documentFormattingProvider": true,
        },
    })
}
