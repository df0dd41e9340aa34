//! `jmf repl` through a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::process::Child;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use crate::project::Project;

/// Only there to end a test that hangs.
const PATIENCE: Duration = Duration::from_secs(120);
const UP: &str = "\x1b[A";
const CONTROL_C: &str = "\x03";
const CONTROL_D: &str = "\x04";

struct Terminal {
    child: Child,
    keyboard: File,
    screen: Receiver<Vec<u8>>,
    unread: String,
}

impl Terminal {
    fn open(project: &Project) -> Self {
        let ours = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        grantpt(&ours).and_then(|()| unlockpt(&ours)).unwrap();
        let name = ptsname(&ours, Vec::new()).unwrap();
        let theirs =
            || File::options().read(true).write(true).open(std::ffi::OsStr::from_bytes(name.as_bytes())).unwrap();
        let mut command = project.command("repl");
        command.env("TERM", "xterm").env("XDG_STATE_HOME", project.path("state")).env_remove("JMF_HISTORY");
        let child = command.stdin(theirs()).stdout(theirs()).stderr(theirs()).spawn().unwrap();
        let (keyboard, (sender, screen)) = (File::from(ours), channel());
        let (mut reader, mut bytes) = (keyboard.try_clone().unwrap(), [0; 4096]);
        std::thread::spawn(move || {
            while let Ok(count @ 1..) = reader.read(&mut bytes)
                && sender.send(bytes[..count].to_vec()).is_ok()
            {}
        });
        let mut terminal = Terminal { child, keyboard, screen, unread: String::new() };
        terminal.sees("jmf> ");
        terminal
    }

    #[track_caller]
    fn sees(&mut self, text: &str) -> &mut Self {
        while !self.unread.contains(text) {
            let bytes =
                self.screen.recv_timeout(PATIENCE).unwrap_or_else(|_| panic!("no {text:?} in {:?}", self.unread));
            self.unread += &String::from_utf8_lossy(&bytes);
        }
        self.unread = self.unread.split_once(text).unwrap().1.into();
        self
    }

    fn types(&mut self, keys: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Types a line, and waits for the answer and the next prompt.
    #[track_caller]
    fn asks(&mut self, keys: &str, answer: &str) {
        self.types(keys).types("\r").sees("\n").sees(answer).sees("jmf> ");
    }

    /// The terminal is not the process's controlling one, so the signal that Ctrl-C stands for is sent by hand.
    fn interrupts(&mut self) {
        kill_process(Pid::from_child(&self.child), Signal::INT).unwrap();
        self.sees("error: interrupted").sees("jmf> ");
    }

    fn leaves(mut self, keys: &str) {
        assert_eq!(self.types(keys).child.wait().unwrap().code(), Some(0));
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[test]
fn a_terminal_has_completion_interruption_and_a_history_that_lasts() {
    let project = Project::new().with("greeting.jmf", "println('good ' + 'day');");
    let mut terminal = Terminal::open(&project);
    terminal.types("class Rectangle {\r").sees("...> ").asks("width:Int = 6; height:Int = 7; }", "");
    terminal.asks("var shape = Rectan\t.new()", "");
    terminal.asks("println(sha\t.wi\t * [shape].head().hei\t)", "42");
    terminal.asks("for (element in [shape]) { println(elem\t.wid\t * 111); }", "666");
    terminal.asks(":ty\t sha\t", "Rectangle");
    terminal.asks(":load gree\t", "good day");
    terminal.types("class Abandoned {\r").sees("...> ").types(CONTROL_C).sees("jmf> ");
    terminal.asks("\x1b[200~a():Int = b();\nb():Int = 2 * 333;\na()\x1b[201~", "666");

    terminal.types("shape.width := 100; println('go' + 'ing'); while (true) {}\r").sees("going").interrupts();
    terminal.asks("import 'std/time';", "");
    terminal.types("println('doz' + 'ing'); sleep(hours(1))\r").sees("dozing").interrupts();
    terminal.asks("shape.width += 11; shape.width", "111");
    terminal.asks(UP, "122");
    terminal.asks("11 * 11", "121");
    terminal.leaves(CONTROL_D);

    let mut next = Terminal::open(&project);
    next.asks(UP, "121");
    next.leaves(":quit\r");
    assert!(String::from_utf8_lossy(&project.read("state/jmf/history")).contains("class Rectangle {\\nwidth"));
}
