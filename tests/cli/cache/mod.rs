//! The cache of `jmf run` and `jmf test`. A `cc` that keeps a log tells a hit from a miss.

mod inputs;
mod storage;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::Command;

use crate::process::Finished;
use crate::project::{HELLO, Project, UNKNOWN_SLOT, exits};

const LOGGING_CC: &str = "#!/bin/sh
if [ \"$1\" = -o ]; then printf x >>\"${0%/*}/../links\"; fi
PATH=${PATH#*:} exec cc \"$@\"
";

/// It has a warning, and prints while it is checked.
const TALKATIVE: &str = "class Loud extends Class {
  typeCheckGet(slot:Str):Classifier {
    trace('asked for ' + slot);
    typeWarning('mind ' + slot);
    super.typeCheckGet(slot)
  }
}
class P metaclass Loud { x:Int = 7; }
println(P.new().x + ' ' + args());
";

struct Cached(Project);

impl Cached {
    fn new(program: &str) -> Self {
        let project = Project::new().with("a.jmf", program).with("links", "").with("bin/cc", LOGGING_CC);
        fs::set_permissions(project.path("bin/cc"), PermissionsExt::from_mode(0o755)).unwrap();
        Self(project)
    }

    fn with(self, name: &str, content: &str) -> Self {
        Self(self.0.with(name, content))
    }

    fn command(&self, line: &str) -> Command {
        self.with_cache(self.0.command(line))
    }

    fn with_cache(&self, mut command: Command) -> Command {
        let path = format!("{}:{}", self.0.path("bin").display(), std::env::var("PATH").unwrap());
        command.env_remove("JMF_NO_CACHE").env_remove("JMF_CACHE_SIZE");
        command.env("JMF_CACHE_DIR", self.0.path("cache")).env("PATH", path);
        command
    }

    /// Also tells whether the command linked.
    #[track_caller]
    fn exits(&self, status: i32, command: &mut Command) -> (Finished, bool) {
        let before = self.0.read("links").len();
        (exits(status, command), self.0.read("links").len() > before)
    }

    #[track_caller]
    fn misses(&self, command: &mut Command) -> String {
        let (finished, has_linked) = self.exits(0, command);
        assert!(has_linked, "{command:?} came from the cache");
        finished.out
    }

    #[track_caller]
    fn hits(&self, command: &mut Command) -> String {
        let (finished, has_linked) = self.exits(0, command);
        assert!(!has_linked, "{command:?} was compiled");
        finished.out
    }

    /// The command is compiled once, and then does the same from the cache.
    #[track_caller]
    fn misses_then_hits(&self, status: i32, command: &mut Command) -> Finished {
        let [(miss, first_links), (hit, second_links)] = [self.exits(status, command), self.exits(status, command)];
        assert_eq!((first_links, second_links), (true, false), "{command:?}");
        assert_eq!((&miss.out, &miss.err), (&hit.out, &hit.err));
        hit
    }

    fn entries(&self) -> Vec<PathBuf> {
        let files = fs::read_dir(self.0.path("cache/programs")).into_iter().flatten();
        files.map(|file| file.unwrap().path()).collect()
    }
}

#[test]
fn a_hit_says_what_the_miss_said_and_takes_new_arguments() {
    let cached = Cached::new(TALKATIVE);
    let hit = cached.misses_then_hits(0, &mut cached.command("run a.jmf one"));
    assert!(hit.err.starts_with("asked for x\n") && hit.err.contains("warning[hook-warning]: mind x"), "{hit:#?}");
    assert_eq!(cached.hits(cached.command("a.jmf two").env("JMF_GC_STRESS", "1")), "7 [two]\n");
    assert_eq!(cached.0.listing(), ["a.jmf", "bin", "cache", "links"]);
}

#[test]
fn a_hit_shows_the_warnings_of_strict_files_until_they_are_silenced_or_fixed() {
    let cached = Cached::new("strict;\nimport 'std/json';\n[1].cons(2);\n");
    let hit = cached.misses_then_hits(0, &mut cached.command("run a.jmf"));
    assert!(hit.err.contains("[unused-import]") && hit.err.contains("[dropped-result]"), "{hit:#?}");
    let cached = cached.with("a.jmf", "strict;\nimport 'std/json';\n[1].cons(2); // jmf:allow(dropped-result)\n");
    cached.0.exits(0, "check --fix a.jmf");
    assert_eq!(cached.misses_then_hits(0, &mut cached.command("run a.jmf")).err, "");
}

#[test]
fn tests_run_again_and_report_alike() {
    let tests = "import 'lib';\n@Test passes() {}\n@Test fails() { refuse(); }\n@Test leaves() { exit(3); }\n";
    let cached = Cached::new(&format!("{tests}{TALKATIVE}")).with("lib.jmf", "\nrefuse() { assert(false); }");
    let hit = cached.misses_then_hits(1, &mut cached.command("test ."));
    for part in ["lib.jmf:2: AssertionError", "│ refuse() { assert(false); }", "a.jmf:4: the program exited with 3"] {
        assert!(hit.out.contains(part), "{hit:#?}");
    }
    assert!(hit.err.contains("mind x"), "{hit:#?}");
    // The file without tests has an entry too, which saves checking it.
    assert_eq!(cached.entries().len(), 2);
    assert!(cached.hits(&mut cached.command("test . --filter passes")).ends_with("1 passed, 0 failed\n"));
    assert_eq!(cached.misses(&mut cached.command("run a.jmf")), "7 []\n");
}

#[test]
fn a_file_that_was_only_checked_is_built_when_a_test_of_it_is_wanted() {
    let cached = Cached::new("@Test passes() {}");
    assert!(!cached.exits(2, &mut cached.command("test a.jmf --filter absent")).1);
    assert!(cached.misses_then_hits(0, &mut cached.command("test a.jmf")).out.contains("1 passed"));
}

#[test]
fn errors_are_not_kept() {
    let cached = Cached::new(UNKNOWN_SLOT);
    for line in ["run a.jmf", "test a.jmf"] {
        assert!(cached.exits(1, &mut cached.command(line)).0.err.contains("unknown-slot"));
    }
    assert!(cached.entries().is_empty());
}

#[test]
fn a_flag_or_a_variable_switches_it_off() {
    let cached = Cached::new(&format!("{HELLO}@Test passes() {{}}"));
    cached.misses(&mut cached.command("run a.jmf --no-cache"));
    cached.misses(cached.command("test a.jmf").env("JMF_NO_CACHE", "1"));
    assert!(!cached.0.path("cache").exists());
    for line in ["run a.jmf", "test a.jmf"] {
        cached.misses_then_hits(0, cached.command(line).env("JMF_NO_CACHE", "0"));
    }
    cached.misses(cached.command("run a.jmf").env("JMF_NO_CACHE", "1"));
    cached.misses(&mut cached.command("test a.jmf --no-cache"));
}
