//! Projects and their dependencies. Every repository is a local one.

mod commands;
mod fetching;
mod graphs;
mod pins;

use std::fs;
use std::process::Command;

use crate::process::{Finished, finish};
use crate::project::{Project, exits};

/// A folder with the project `app`, beside whatever that depends on.
struct World(Project);

impl World {
    fn new() -> Self {
        Self(Project::new().with("app/jmf.toml", "name = 'app'\n"))
    }

    /// `URL` in the text stands for that of the folder.
    fn write(&self, name: &str, text: &str) -> &Self {
        let path = self.0.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text.replace("URL/", &self.url(""))).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        String::from_utf8(self.0.read(name)).unwrap()
    }

    fn url(&self, repository: &str) -> String {
        format!("file://{}", self.0.path(repository).display())
    }

    fn depends(&self, package: &str, lines: &str) -> &Self {
        self.write(&format!("{package}/jmf.toml"), &format!("[dependencies]\n{lines}\n"))
    }

    /// Makes a commit in which the module `name` has a `NAME()` that gives `answer`.
    fn publish(&self, name: &str, answer: &str) -> String {
        self.write(&format!("{name}/src/{name}.jmf"), &format!("{name}():Str = '{answer}';\n")).commit(name)
    }

    fn commit(&self, repository: &str) -> String {
        for line in ["init -q -b main", "add -A", "commit -q -m change"] {
            self.git(repository, line, "");
        }
        self.git(repository, "rev-parse HEAD", "")
    }

    #[track_caller]
    fn git(&self, repository: &str, line: &str, input: &str) -> String {
        let mut git = Command::new("git");
        git.current_dir(self.0.path(repository)).args(["-c", "user.name=test", "-c", "user.email=test@example.org"]);
        let finished = finish(without_settings(git.args(line.split(' '))), input.as_bytes());
        assert_eq!(finished.status, Some(0), "{line}: {finished:#?}");
        finished.out.trim().to_owned()
    }

    fn command(&self, folder: &str, line: &str) -> Command {
        let mut command = self.0.command(&line.replace("URL/", &self.url("")));
        without_settings(command.current_dir(self.0.path(folder)));
        command
    }

    #[track_caller]
    fn exits(&self, status: i32, line: &str) -> Finished {
        exits(status, &mut self.command("app", line))
    }

    #[track_caller]
    fn prints(&self, expected: &str) {
        assert_eq!(self.exits(0, "run --interpret").out, expected);
    }

    #[track_caller]
    fn refuses(&self, line: &str, reason: &str) {
        let finished = self.exits(2, line);
        assert!(finished.err.contains(reason), "no {reason:?} in {finished:#?}");
    }

    /// The names in the project's store.
    fn fetched(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path("app/.jmf/git")).into_iter().flatten();
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
    }
}

/// Git then reads no settings of the machine's, and can reach nothing but files.
fn without_settings(command: &mut Command) -> &mut Command {
    command.env("GIT_CONFIG_GLOBAL", "/dev/null").env("GIT_CONFIG_NOSYSTEM", "1").env("GIT_ALLOW_PROTOCOL", "file")
}
