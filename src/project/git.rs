//! Runs the user's `git`, which knows their credentials and proxies.
//!
//! It only ever makes and reads a bare clone. Nothing is checked out, so no hook, filter, attribute or submodule of the
//! repository has a say.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use jmf_runtime::system::describe;

use super::Answer;
use super::source::{Reference, Repository, TRANSPORTS};

/// Git sets these for its hooks, from which `jmf` may be run. They would lead it to the user's own repository.
const REPOSITORY_VARIABLES: [&str; 9] = [
    "GIT_DIR",
    "GIT_WORK_TREE",
    "GIT_COMMON_DIR",
    "GIT_INDEX_FILE",
    "GIT_NAMESPACE",
    "GIT_OBJECT_DIRECTORY",
    "GIT_ALTERNATE_OBJECT_DIRECTORIES",
    "GIT_QUARANTINE_PATH",
    "GIT_SHALLOW_FILE",
];

const SETTINGS: [&str; 4] = ["core.hooksPath=/dev/null", "core.fsmonitor=false", "gc.auto=0", "maintenance.auto=false"];

pub struct BareClone<'a> {
    repository: &'a Repository,
    base: &'a Path,
    folder: PathBuf,
}

impl<'a> BareClone<'a> {
    pub fn of(repository: &'a Repository, base: &'a Path, folder: PathBuf) -> Answer<Self> {
        let options = ["clone", "--quiet", "--bare", "--no-local", "--template=", "--", &repository.url];
        output_of(git(base).args(options).arg(&folder))?;
        Ok(Self { repository, base, folder })
    }

    pub fn git(&self) -> Command {
        let mut command = git(self.base);
        command.arg("--git-dir").arg(&self.folder);
        command
    }

    /// The whole hash of the commit that is pinned, or else of the one that the manifest means.
    pub fn commit(&self, pinned: Option<&str>) -> Answer<String> {
        let reference = &self.repository.reference;
        let found = match (pinned, reference) {
            (Some(commit), _) => {
                let gone = format!("it no longer has the pinned commit {commit}; `jmf update` pins another");
                return self.by_hash(commit).ok_or(gone);
            }
            (None, Reference::DefaultBranch) => self.by_name("HEAD"),
            (None, Reference::Tag(tag)) => self.by_name(&format!("refs/tags/{tag}")),
            (None, Reference::Branch(branch)) => self.by_name(&format!("refs/heads/{branch}")),
            (None, Reference::Rev(rev)) => self.by_hash(rev),
        };
        found.ok_or_else(|| format!("it has no {reference}"))
    }

    fn by_name(&self, name: &str) -> Option<String> {
        let hash = output_of(self.git().args(["rev-parse", "--verify", "--quiet", &format!("{name}^{{commit}}")]));
        Some(hash.ok()?.trim().to_owned())
    }

    fn by_hash(&self, hash: &str) -> Option<String> {
        // A branch may have a name that looks like a hash.
        let find = || self.by_name(hash).filter(|commit| commit.starts_with(&hash.to_lowercase()));
        // A server may have a commit that is on no branch, such as that of a pull request.
        let fetch = ["fetch", "--quiet", "--no-recurse-submodules", "--", &self.repository.url, hash];
        find().or_else(|| output_of(self.git().args(fetch)).ok().and_then(|_| find()))
    }
}

fn git(folder: &Path) -> Command {
    let mut command = Command::new("git");
    command.current_dir(folder).stdin(Stdio::null()).args(SETTINGS.iter().flat_map(|setting| ["-c", setting]));
    for variable in REPOSITORY_VARIABLES {
        command.env_remove(variable);
    }
    // This holds also after a redirection, or a rewriting of the URL. The user may allow fewer.
    let chosen = std::env::var("GIT_ALLOW_PROTOCOL").ok();
    let is_chosen = |transport: &&str| chosen.iter().all(|list| list.split(':').any(|it| it == *transport));
    command.env("GIT_ALLOW_PROTOCOL", TRANSPORTS.into_iter().filter(is_chosen).collect::<Vec<_>>().join(":"));
    command.env("GIT_NO_REPLACE_OBJECTS", "1").env("GIT_NO_LAZY_FETCH", "1");
    if !io::stderr().is_terminal() {
        command.env("GIT_TERMINAL_PROMPT", "0");
    }
    command
}

fn output_of(command: &mut Command) -> Answer<String> {
    let output = command.output().map_err(|error| format!("cannot run git: {}", describe(&error)))?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    let said = String::from_utf8_lossy(&output.stderr);
    let lines: String = said.lines().take_while(|line| !line.is_empty()).map(|line| format!("\n  {line}")).collect();
    Err(format!("git failed{}{lines}", if lines.is_empty() { "" } else { ":" }))
}
