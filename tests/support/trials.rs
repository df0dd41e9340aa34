//! Holds one program to its expectations, in every way that it can be compiled.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use libtest_mimic::{Failed, Trial};
use serde_json::Value;
use tempfile::TempDir;

use super::expectations::{Expectations, Mark};
use super::machine;
use super::process::{Finished, finish, jmf};

struct Mode {
    name: &'static str,
    flags: &'static [&'static str],
    environment: &'static [(&'static str, &'static str)],
}

const MODES: [Mode; 4] = [
    Mode { name: "native", flags: &[], environment: &[] },
    Mode { name: "gc-stress", flags: &[], environment: &[("JMF_GC_STRESS", "1")] },
    Mode { name: "no-specialize", flags: &["--no-specialize"], environment: &[] },
    Mode { name: "interpret", flags: &["--interpret"], environment: &[] },
];

const SAME_FOR_ALL_TARGETS: [&str; 3] = ["::check", "::interpret", "::explain"];

/// From best to worst.
const RESOLUTIONS: [&str; 3] = ["static", "virtual", "dynamic"];

type Test = Box<dyn FnOnce(&Program) -> Result<(), Failed> + Send>;

pub struct Program {
    path: PathBuf,
    expected: Expectations,
    /// The modes without flags share one executable, in this folder.
    built: OnceLock<(TempDir, Finished)>,
}

/// The tests `name::check`, `name::native` and so on. A program that says nothing about running is only checked.
pub fn trials(name: &str, path: &Path) -> Vec<Trial> {
    let program = Arc::new(Program::at(path));
    let trial = |aspect: &str, test: Test| {
        let program = program.clone();
        Trial::test(format!("{name}::{aspect}"), move || test(&program))
    };
    let (expected, mut trials) = (&program.expected, vec![trial("check", Box::new(Program::check))]);
    if expected.says_what_running_does() && !expected.has_errors() {
        let modes = MODES.iter().filter(|mode| mode.name != "interpret" || !expected.is_native_only);
        trials.extend(modes.map(|mode| trial(mode.name, Box::new(|program| program.run(mode)))));
    }
    if !expected.resolutions.is_empty() && !expected.has_errors() {
        trials.push(trial("explain", Box::new(Program::explain)));
    }
    if machine::target().is_some() {
        trials.retain(|trial| !SAME_FOR_ALL_TARGETS.iter().any(|aspect| trial.name().ends_with(aspect)));
    }
    trials
}

impl Program {
    pub fn at(path: &Path) -> Self {
        let source = jmf_diagnostics::decode(&std::fs::read(path).unwrap()).text;
        Self { path: path.to_owned(), expected: Expectations::of(&source), built: OnceLock::new() }
    }

    /// Runs in an empty folder, so that programs may write files.
    fn invoke(&self, arguments: &[&str], environment: &[(&str, &str)]) -> Finished {
        let folder = tempfile::tempdir().unwrap();
        finish(jmf(folder.path()).args(arguments).arg(&self.path).envs(environment.iter().copied()), b"")
    }

    fn build(&self, flags: &[&str]) -> (TempDir, Finished) {
        let home = tempfile::tempdir().unwrap();
        let mut command = jmf(home.path());
        let build =
            finish(command.args(["build", "-o", "program"]).args(flags).args(machine::flags()).arg(&self.path), b"");
        (home, build)
    }

    fn check(&self) -> Result<(), Failed> {
        let finished = self.invoke(&["check", "--format", "json"], &[]);
        let (mut reported, mut faults) = (finished.json_lines(), Vec::new());
        for mark in &self.expected.diagnostics {
            match reported.iter().position(|diagnostic| self.is_marked(diagnostic, mark)) {
                Some(position) => drop(reported.remove(position)),
                None => faults.push(format!("line {}: missing {}", mark.line, mark.text)),
            }
        }
        faults.extend(reported.iter().map(|diagnostic| format!("unexpected {diagnostic}")));
        faults.extend(wrong_status(&finished, self.expected.has_errors()));
        verdict(faults, &finished)
    }

    fn is_marked(&self, diagnostic: &Value, mark: &Mark) -> bool {
        let (severity, text) = mark.text.split_once(':').unwrap_or((&mark.text, ""));
        diagnostic["file"].as_str() == self.path.to_str()
            && diagnostic["line"] == mark.line
            && diagnostic["severity"] == severity
            && diagnostic["message"].as_str().is_some_and(|message| message.contains(text.trim()))
    }

    fn run(&self, mode: &Mode) -> Result<(), Failed> {
        let Expectations { output, crash, .. } = &self.expected;
        let finished = match mode.flags {
            [] => run_built(self.built.get_or_init(|| self.build(&[])), mode.environment)?,
            flags if machine::target().is_some() => run_built(&self.build(flags), mode.environment)?,
            flags => self.invoke(&[&["run"], flags].concat(), mode.environment),
        };
        let printed: Vec<_> = finished.out.lines().collect();
        let mut faults = Vec::from_iter(wrong_status(&finished, !crash.is_empty()));
        if let Some((mark, line)) = output.iter().zip(&printed).find(|(mark, line)| mark.text != **line) {
            faults.push(format!("line {}: wanted {:?}, got {line:?}", mark.line, mark.text));
        } else if output.len() != printed.len() {
            faults.push(format!("wanted {} lines of output, got {}", output.len(), printed.len()));
        }
        let missing = crash.iter().filter(|mark| !finished.err.contains(&mark.text));
        faults.extend(missing.map(|mark| format!("line {}: standard error lacks {:?}", mark.line, mark.text)));
        verdict(faults, &finished)
    }

    pub fn explain(&self) -> Result<(), Failed> {
        let finished = self.invoke(&["explain", "--format", "json"], &[]);
        let (sites, mut faults) = (finished.json_lines(), Vec::from_iter(wrong_status(&finished, false)));
        let rank = |name: &str| RESOLUTIONS.iter().position(|&it| it == name).expect("a resolution's name");
        for mark in &self.expected.resolutions {
            let on_line: Vec<_> = sites.iter().filter(|site| site["line"] == mark.line).collect();
            let worst = on_line.iter().map(|site| rank(site["resolution"].as_str().unwrap_or_default())).max();
            let wanted = mark.text.trim();
            let allowed = match wanted {
                "exactly virtual" => rank("virtual")..=rank("virtual"),
                "dynamic" => rank(wanted)..=rank(wanted),
                _ => 0..=rank(wanted),
            };
            if !worst.is_some_and(|worst| allowed.contains(&worst)) {
                let found: Vec<_> = on_line.iter().map(ToString::to_string).collect();
                faults.push(format!("line {}: wanted {wanted}, got [{}]", mark.line, found.join(", ")));
            }
        }
        verdict(faults, &finished)
    }
}

fn run_built((home, build): &(TempDir, Finished), environment: &[(&str, &str)]) -> Result<Finished, Failed> {
    verdict(Vec::from_iter(wrong_status(build, false)), build)?;
    let (folder, mut program) = (tempfile::tempdir().unwrap(), machine::executable(&home.path().join("program")));
    Ok(finish(program.current_dir(folder.path()).envs(environment.iter().copied()), b""))
}

fn wrong_status(finished: &Finished, should_fail: bool) -> Option<String> {
    let wanted = i32::from(should_fail);
    match finished.status {
        Some(status) => (status != wanted).then(|| format!("wanted exit status {wanted}, got {status}")),
        None => Some("ended by a signal, or did not end".to_owned()),
    }
}

fn verdict(faults: Vec<String>, finished: &Finished) -> Result<(), Failed> {
    if faults.is_empty() { Ok(()) } else { Err(format!("{}\n{}", faults.join("\n"), finished.err).into()) }
}
