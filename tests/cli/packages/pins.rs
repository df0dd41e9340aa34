//! The lock file.

use std::fs;

use super::World;
use crate::project::exits;

const MAIN: &str = "import 'a'; import 'b'; print(a() + b());";

/// As the first version of the format has it.
const VERSION_1: &str = r#"# jmf writes this file. Keep it in version control.
version = 1

[[package]]
name = "a"
git = "URL/a"
branch = "main"
commit = "COMMIT"

[[package]]
name = "b"
path = "../b"
"#;

#[test]
fn a_pin_holds_until_it_is_updated_and_needs_no_repository_once_fetched() {
    let world = World::new();
    for name in ["a", "b"] {
        world.publish(name, "1");
        world.exits(0, &format!("add URL/{name}"));
        world.publish(name, "2");
    }
    world.write("app/main.jmf", MAIN).prints("11");
    fs::remove_dir_all(world.0.path("app/.jmf")).unwrap();
    world.prints("11");
    assert!(world.exits(0, "update b").err.contains("Updated b from"));
    world.prints("12");
    world.refuses("update c", "no dependency c");
    world.exits(0, "update");
    let lock = world.read("app/jmf.lock");
    fs::remove_dir_all(world.0.path("a")).unwrap();
    let offline = exits(0, world.command("app", "run --interpret").env("PATH", ""));
    assert_eq!([offline.out, offline.err], ["22", ""]);
    world.refuses("update", "cannot fetch a");
    assert_eq!(world.read("app/jmf.lock"), lock);
}

#[test]
fn tags_branches_and_commits_are_told_apart() {
    let world = World::new();
    let first = world.publish("a", "commit");
    world.publish("a", "tag");
    world.git("a", "tag -a -m release same", "");
    world.publish("a", "branch");
    world.git("a", "branch same", "");
    world.publish("a", "head");
    world.write("app/main.jmf", "import 'a'; print(a());");
    for (flag, answer) in [("--tag same", "tag"), ("--branch same", "branch"), (&format!("--rev {first:.8}"), "commit")]
    {
        world.exits(0, &format!("add a --git URL/a {flag}"));
        world.prints(answer);
    }
    world.refuses("add URL/a --tag main", "it has no tag main");
    world.refuses("add URL/a --rev 0123abcd", "it has no rev 0123abcd");
}

#[test]
fn the_first_format_is_read_and_written_and_any_other_is_refused() {
    let world = World::new();
    let commit = world.publish("a", "1");
    world.publish("b", "1");
    world.depends("app", "b = { path = '../b' }\na = { git = 'URL/a', branch = 'main' }").write("app/main.jmf", MAIN);
    world.refuses("fetch --locked", "jmf.lock does not match the manifests");
    world.exits(0, "fetch");
    let lock = VERSION_1.replace("COMMIT", &commit).replace("URL/", &world.url(""));
    assert_eq!(world.read("app/jmf.lock"), lock);
    world.write("app/jmf.lock", &lock.replace('\n', "\r\n")).exits(0, "fetch --locked");
    for (text, reason) in [
        ("version = 2\npackage = 'otherwise'".into(), "format version 2, and this jmf reads version 1"),
        (format!("{lock}<<<<<<< HEAD\n"), "jmf.lock:13: "),
        (lock.replace(&commit, "../../src"), "not a whole hash"),
        (lock.replace(&commit, &"0".repeat(40)), "no longer has the pinned commit"),
    ] {
        world.write("app/jmf.lock", &text).refuses("check", reason);
        assert_eq!(world.read("app/jmf.lock"), text);
    }
}

#[test]
fn the_cache_notices_the_manifest_and_the_lock_file() {
    let world = World::new();
    let (old, new) = (world.publish("a", "1"), world.publish("a", "2"));
    world.depends("app", "a = { git = 'URL/a' }").write("app/main.jmf", "import 'a'; print(a());");
    let run = |status| {
        let mut command = world.command("app", "run");
        exits(status, command.env_remove("JMF_NO_CACHE").env("JMF_CACHE_DIR", world.0.path("cache")))
    };
    assert_eq!(run(0).out, "2");
    // The cache repeats what compiling said, but not what fetching did.
    assert_eq!(run(0).err, "");
    world.write("app/jmf.lock", &world.read("app/jmf.lock").replace(&new, &old));
    assert_eq!(run(0).out, "1");
    world.depends("app", "a = { git = 'URL/a' }\nunused = { path = 'absent' }");
    assert!(run(2).err.contains("cannot take unused"));
}
