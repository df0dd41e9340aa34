//! Fetching runs nothing of the repository's, and leaves nothing half done.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Stdio;

use super::World;
use crate::process::finish;
use crate::project::exits;

impl World {
    fn script(&self, name: &str, body: &str) {
        self.write(name, &format!("#!/bin/sh\n{body}\n"));
        fs::set_permissions(self.0.path(name), PermissionsExt::from_mode(0o755)).unwrap();
    }
}

#[test]
fn hooks_filters_submodules_and_outward_links_have_no_effect() {
    let world = World::new();
    world.write("a/.gitattributes", "* filter=mark export-ignore\n").write("a/docs/n.txt", "7");
    for (target, link) in
        [("../docs/n.txt", "a/docs/in"), ("..", "a/docs/top"), ("../..", "a/docs/out"), ("top/..", "a/docs/round")]
    {
        symlink(target, world.0.path(link)).unwrap();
    }
    symlink(world.0.path("app"), world.0.path("a/absolute")).unwrap();
    world.write("a/inner/x", "").commit("a/inner");
    world.write("a/.gitmodules", "[submodule \"inner\"]\npath = inner\nurl = URL/a/inner\n");
    world.write("a/a.jmf", "print(embed('docs/in'));").commit("a");
    let (mark, hooks) = (world.0.path("mark"), world.0.path("a/.git/hooks"));
    for hook in ["post-checkout", "reference-transaction", "filter"] {
        world.script(&format!("a/.git/hooks/{hook}"), &format!("touch '{}'", mark.display()));
    }
    let hooks = hooks.display();
    let settings =
        format!("[core]\nhooksPath = {hooks}\n[filter \"mark\"]\nsmudge = {hooks}/filter\n[submodule]\nrecurse\n");
    world.write("settings", &settings).write("app/main.jmf", "import 'a';").depends("app", "a = { git = 'URL/a' }");
    let mut command = world.command("app", "run --interpret");
    command.env("GIT_CONFIG_GLOBAL", world.0.path("settings")).env("GIT_OBJECT_DIRECTORY", &mark);
    let finished = exits(0, &mut command);
    assert!(finished.out == "7" && finished.err.matches("warning: a comes without").count() == 4, "{finished:#?}");
    let checkout = world.0.path("app/.jmf/git").join(&world.fetched()[0]);
    for absent in [
        mark,
        checkout.join("inner"),
        checkout.join("absolute"),
        checkout.join("docs/out"),
        checkout.join("docs/round"),
    ] {
        assert!(absent.symlink_metadata().is_err(), "{absent:?}");
    }
}

#[test]
fn what_git_would_take_for_an_option_or_a_program_is_refused_before_it_starts() {
    let world = World::new();
    let refuses = |settings: &str, reason| {
        let mut command = world.depends("app", &format!("a = {{ {settings} }}")).command("app", "fetch");
        let said = exits(2, command.env("PATH", "")).err;
        assert!(said.contains(reason), "{settings}: {said}");
    };
    for url in ["ext::true", "fd::1", "--upload-pack=true", "helper://a", "ssh://-oOption/a", "me@-oOption:a", ""] {
        refuses(&format!("git = '{url}'"), "is not a git URL that jmf fetches");
    }
    refuses("git = 'URL/a', tag = '--help'", "is not the name of a tag");
    refuses("git = 'URL/a', branch = 'main~1'", "is not the name of a tag");
    refuses("git = 'URL/a', rev = '--all'", "is not a commit's hash");
    refuses("git = 'URL/a'", "cannot run git");
}

#[test]
fn a_tree_cannot_write_outside_its_folder_or_without_end() {
    let world = World::new();
    world.publish("a", "");
    let tree = |entries: String| world.git("a", "mktree", &entries);
    let refuses = |tree: String, reason| {
        let commit = world.git("a", &format!("commit-tree -m odd {tree}"), "");
        world.git("a", &format!("update-ref HEAD {commit}"), "");
        world.refuses("add URL/a", reason);
        assert_eq!(world.fetched(), [""; 0]);
    };
    let blob = world.git("a", "hash-object -w --stdin", ".");
    let leaf = tree(format!("100644 blob {blob}\tx\n"));
    refuses(tree(format!("040000 tree {leaf}\t..\n")), "unsafe name ..");
    refuses(tree(format!("040000 tree {leaf}\t.GIT\n")), "unsafe name .GIT");
    refuses(tree(format!("120000 blob {blob}\td\n040000 tree {leaf}\td\n")), "File exists");
    let widened = |inner: String, _| tree((0..100).map(|name| format!("040000 tree {inner}\t{name}\n")).collect());
    refuses((0..5).fold(leaf, widened), "at most 50000 files");
}

#[test]
fn a_kill_at_any_step_is_made_good_by_the_next_run() {
    let world = World::new();
    world.publish("a", "whole");
    world.depends("app", "a = { git = 'URL/a' }").write("app/main.jmf", "import 'a'; print(a());");
    world
        .script("bin/git", "case \"$*\" in *\" $STEP \"*) kill -9 $PPID; exit;; esac\nPATH=${PATH#*:} exec git \"$@\"");
    let path = format!("{}:{}", world.0.path("bin").display(), std::env::var("PATH").unwrap());
    for step in ["clone", "rev-parse", "ls-tree", "cat-file"] {
        assert_eq!(finish(world.command("app", "fetch").env("PATH", &path).env("STEP", step), b"").status, None);
        assert!(
            !world.0.path("app/jmf.lock").exists() && world.fetched().iter().all(|name| name.starts_with(".draft"))
        );
    }
    world.prints("whole");
    assert_eq!(world.fetched().len(), 1);
}

#[test]
fn concurrent_commands_fetch_once_and_lose_no_edit() {
    let world = World::new();
    for name in ["a", "b", "c"] {
        world.publish(name, name);
    }
    world.depends("app", "a = { git = 'URL/a' }").write("app/main.jmf", "import 'a';");
    let start = |line| world.command("app", line).stderr(Stdio::piped()).spawn().unwrap();
    let ended =
        ["check", "add URL/b", "fetch", "add URL/c", "check"].map(start).map(|it| it.wait_with_output().unwrap());
    assert!(ended.iter().all(|it| it.status.success()), "{ended:#?}");
    let said: String = ended.iter().map(|it| String::from_utf8_lossy(&it.stderr)).collect();
    assert_eq!((said.matches("Fetching").count(), world.fetched().len()), (3, 3));
    world.write("app/main.jmf", "import 'a'; import 'b'; import 'c'; print(a() + b() + c());").prints("abc");
}
