//! Nodes in processes of their own, on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;

use crate::project::{Project, exits};

/// In milliseconds. Only there to end a process that hangs.
const PATIENCE: u64 = 200_000;

/// It is killed when the test ends, however that is.
struct Server {
    process: Child,
    output: BufReader<ChildStdout>,
    port: u16,
}

impl Server {
    fn start(project: &Project) -> Server {
        let mut command = Command::new(project.path("bank"));
        let mut process = command.arg("serve").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut server = Server { output: BufReader::new(process.stdout.take().unwrap()), process, port: 0 };
        server.port = server.line().parse().unwrap();
        server
    }

    fn line(&mut self) -> String {
        self.output.by_ref().lines().next().unwrap().unwrap()
    }

    /// What comes back until the server ends the connection.
    fn answer_to(&self, bytes: &[u8]) -> String {
        let mut stream = TcpStream::connect((Ipv4Addr::LOCALHOST, self.port)).unwrap();
        stream.set_read_timeout(Some(Duration::from_millis(PATIENCE))).unwrap();
        stream.write_all(bytes).unwrap();
        let mut answer = Vec::new();
        stream.read_to_end(&mut answer).unwrap();
        String::from_utf8_lossy(&answer).into_owned()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).unwrap();
    }
}

fn client(project: &Project, command: &str, port: u16, timeout: u64) -> String {
    let args = [command, &port.to_string(), &timeout.to_string()];
    exits(0, Command::new(project.path("bank")).args(args)).out
}

/// A frame, or a string within one.
fn counted(bytes: &[u8]) -> Vec<u8> {
    [&(bytes.len() as u32).to_le_bytes(), bytes].concat()
}

fn greeting(secret: &str) -> Vec<u8> {
    counted(&[counted(b"jmf remote 1"), counted(secret.as_bytes())].concat())
}

fn request(description: &str, arguments: &[u8]) -> Vec<u8> {
    counted(&[&1u64.to_le_bytes()[..], &counted(b"bank"), &counted(description.as_bytes()), arguments].concat())
}

fn bad_frames_end_only_their_own_connection(project: &Project) {
    let mut server = Server::start(project);
    assert_eq!(client(project, "deposit", server.port, PATIENCE), "5\n");

    let (trusted, oversized) = (greeting("sesame"), ((16u32 << 20) + 1).to_le_bytes());
    let deposit = |arguments: &[u8]| request("deposit Int -> Int", arguments);
    assert_eq!(server.answer_to(b"GET / HTTP/1.1\r\n\r\n"), "");
    assert_eq!(server.answer_to(&deposit(&[1; 8])), "");
    for bad in [oversized.to_vec(), counted(b""), deposit(&[1; 7]), deposit(&[1; 9])] {
        assert_eq!(server.answer_to(&[trusted.clone(), bad].concat()), "");
    }
    assert!(server.answer_to(&[greeting("sesam"), deposit(&[1; 8])].concat()).contains("refused the secret"));
    for undeclared in ["asString -> Str", "of -> Class", "get Str -> Int"] {
        let answer = server.answer_to(&[&trusted[..], &request(undeclared, &[]), &oversized].concat());
        assert!(answer.contains("has no operation"), "{answer}");
    }

    assert_eq!(client(project, "deposit", server.port, PATIENCE), "10\n");
    assert_eq!(client(project, "close", server.port, PATIENCE), "");
    assert!(server.process.wait().unwrap().success());
}

fn a_peer_that_dies_in_a_call_gives_an_error(project: &Project) {
    let mut server = Server::start(project);
    let port = server.port;
    let said = std::thread::scope(|scope| {
        let caller = scope.spawn(|| client(project, "hang", port, PATIENCE));
        assert_eq!(server.line(), "hanging");
        drop(server);
        caller.join().unwrap()
    });
    assert_eq!(said, format!("localhost:{port}: the connection was closed\n"));
}

fn a_silent_peer_gives_an_error(project: &Project) {
    let silent = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let port = silent.local_addr().unwrap().port();
    assert_eq!(client(project, "deposit", port, 50), format!("localhost:{port}: no reply to Bank.deposit in time\n"));
}

/// One test, so that the program is built once.
#[test]
fn nodes_outlive_one_anothers_failures() {
    let project = Project::new().with("bank.jmf", include_str!("remote/bank.jmf"));
    project.exits(0, "build bank.jmf");
    bad_frames_end_only_their_own_connection(&project);
    a_peer_that_dies_in_a_call_gives_an_error(&project);
    a_silent_peer_gives_an_error(&project);
}
