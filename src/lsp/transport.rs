//! Frames on standard input and output. `lsp_server`'s own reader ends at the first malformed message, and allocates
//! whatever length a header claims, so the frames are read here.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::Sender;

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

use super::jobs::Event;

const LONGEST_HEADER: u64 = 1 << 20;
/// Room for the largest source file, with every character escaped.
const LARGEST_BODY: u64 = 128 << 20;

pub type Incoming = Result<Message, Malformed>;

pub struct Malformed {
    /// `null` unless the message had one that can be made out.
    id: Value,
    code: ErrorCode,
    reason: String,
}

impl Malformed {
    fn unreadable(reason: impl ToString) -> Self {
        Malformed { id: Value::Null, code: ErrorCode::ParseError, reason: reason.to_string() }
    }

    /// `lsp_server` has no response without an id.
    pub fn reply(self) -> io::Result<()> {
        let error = json!({ "code": self.code as i32, "message": self.reason });
        let body = json!({ "jsonrpc": "2.0", "id": self.id, "error": error }).to_string();
        let mut out = io::stdout().lock();
        write!(out, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| out.flush())
    }
}

pub fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

/// Reads on a thread of its own, so that the server can wait for its jobs too.
pub fn listen(events: Sender<Event>) -> io::Result<()> {
    let listener = std::thread::Builder::new().spawn(move || {
        let mut input = io::stdin().lock();
        let incoming = std::iter::from_fn(|| read(&mut input)).map(Event::Incoming);
        incoming.chain([Event::EndOfInput]).try_for_each(|event| events.send(event).ok())
    });
    listener.map(drop)
}

/// `None` at the end of the input.
fn read(input: &mut impl BufRead) -> Option<Incoming> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.take(LONGEST_HEADER).read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if line.trim().is_empty() {
            break;
        }
        // The body of a message with a bad header runs into the next header, so the name may stand anywhere.
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse().ok().filter(|&length| length <= LARGEST_BODY);
        }
    }
    let Some(length) = length else {
        return Some(Err(Malformed::unreadable("the header has no usable Content-Length")));
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().filter(|&count| count as u64 == length)?;
    Some(parse(&body))
}

fn parse(body: &[u8]) -> Incoming {
    let value: Value = serde_json::from_slice(body).map_err(Malformed::unreadable)?;
    let id = value.get("id").filter(|id| id.is_number() || id.is_string()).cloned().unwrap_or_default();
    let (is_object, has_id) = (value.is_object(), value.get("id").is_some());
    match serde_json::from_value(value) {
        // A request whose id is unusable would otherwise pass for a notification, and never be answered.
        Ok(message) if is_object && !(has_id && matches!(message, Message::Notification(_))) => Ok(message),
        _ => Err(Malformed { id, code: ErrorCode::InvalidRequest, reason: "this is no JSON-RPC message".into() }),
    }
}
