//! Where the cache lies, how large it grows, and what it withstands.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use super::Cached;
use crate::project::HELLO;

#[test]
fn it_lies_in_the_users_cache_folder_and_is_private() {
    let cached = Cached::new(HELLO).with("home/.profile", "");
    let run = &mut cached.command("run a.jmf");
    run.env_remove("JMF_CACHE_DIR").env("HOME", cached.0.path("home"));
    for (xdg, folder) in [("relative".into(), "home/.cache/jmf"), (cached.0.path("xdg"), "xdg/jmf")] {
        cached.misses(run.env("XDG_CACHE_HOME", xdg));
        let programs = cached.0.path(folder).join("programs");
        let entry = fs::read_dir(&programs).unwrap().next().unwrap().unwrap().path();
        assert_eq!([programs, entry].map(|path| path.metadata().unwrap().permissions().mode() & 0o777), [0o700, 0o600]);
    }
}

#[test]
fn what_others_could_have_written_is_not_run() {
    let cached = Cached::new(HELLO);
    let run = &mut cached.command("run a.jmf");
    cached.misses(run);
    for (path, mode) in [(cached.entries().remove(0), 0o666), (cached.0.path("cache/programs"), 0o777)] {
        cached.hits(run);
        fs::set_permissions(path, PermissionsExt::from_mode(mode)).unwrap();
        cached.misses(run);
    }
}

#[test]
fn an_unusable_folder_is_passed_over_in_silence() {
    let cached = Cached::new(HELLO);
    let [mut homeless, mut under_a_file, mut read_only] = [(); 3].map(|()| cached.command("run a.jmf"));
    homeless.env_remove("JMF_CACHE_DIR").env_remove("XDG_CACHE_HOME").env_remove("HOME");
    under_a_file.env("JMF_CACHE_DIR", "a.jmf/cache");
    read_only.env("JMF_CACHE_DIR", "/proc/self");
    for command in [&mut homeless, &mut under_a_file, &mut read_only] {
        let (finished, _) = cached.exits(0, command);
        assert_eq!((&*finished.out, &*finished.err), ("hello\n", ""));
    }
    assert_eq!(cached.0.listing(), ["a.jmf", "bin", "links"]);
}

#[test]
fn a_full_disk_leaves_no_entry_and_no_draft() {
    // A limit on the size of files stands in for it. The long trace makes only the entry too large.
    let program =
        "long():Int { var s = 'x'; for (i in 0..21) { s := s + s; } trace(s); 1 }\nconst n = long(); println(n);";
    let cached = Cached::new(program);
    let mut run = cached.with_cache(cached.0.limited("ulimit -f 2000", "run a.jmf"));
    let finished = run.stderr(Stdio::null()).output().unwrap();
    assert_eq!((finished.status.code(), &*finished.stdout), (Some(0), &b"1\n"[..]));
    assert!(cached.0.path("cache/programs").exists() && cached.entries().is_empty());
}

#[test]
fn a_damaged_entry_is_a_miss_and_is_replaced() {
    let cached = Cached::new(HELLO).with("b.jmf", "println('other');");
    cached.misses(&mut cached.command("run b.jmf"));
    let other = cached.entries().remove(0);
    let run = &mut cached.command("run a.jmf");
    cached.misses(run);
    let entry = cached.entries().into_iter().find(|entry| *entry != other).unwrap();
    let whole = fs::read(&entry).unwrap();
    let mut flipped = whole.clone();
    flipped[whole.len() / 2] ^= 1;
    for damaged in [Vec::new(), whole[..whole.len() - 1].to_vec(), flipped, fs::read(other).unwrap()] {
        fs::write(&entry, damaged).unwrap();
        assert_eq!(cached.misses_then_hits(0, run).out, "hello\n");
    }
}

#[test]
fn what_was_used_longest_ago_goes_first() {
    let cached = Cached::new(HELLO).with("b.jmf", HELLO).with("c.jmf", HELLO);
    cached.misses(&mut cached.command("run a.jmf"));
    let room_for_two = cached.entries()[0].metadata().unwrap().len() * 5 / 2;
    let run = |file: &str| {
        let mut command = cached.command(&format!("run {file}"));
        command.env("JMF_CACHE_SIZE", room_for_two.to_string());
        command
    };
    let (draft, foreign) =
        (cached.0.path("cache/programs/draft-killed.jmf-cache"), cached.0.path("cache/programs/notes"));
    fs::write(&draft, "half").and_then(|()| fs::write(&foreign, "mine")).unwrap();
    cached.misses(&mut run("b.jmf"));
    cached.hits(&mut run("a.jmf"));
    cached.misses(&mut run("c.jmf"));
    assert!(!draft.exists() && foreign.exists() && cached.entries().len() == 3);
    cached.hits(&mut run("a.jmf"));
    cached.misses(&mut run("b.jmf"));

    cached.misses(run("c.jmf").env("JMF_CACHE_SIZE", "1K"));
    assert_eq!(cached.entries(), [foreign]);
    assert!(cached.exits(2, run("a.jmf").env("JMF_CACHE_SIZE", "lots")).0.err.contains("JMF_CACHE_SIZE"));
}

#[test]
fn a_running_program_outlives_its_entry() {
    let cached = Cached::new("eprintln('started'); println(readLine());");
    let run = &mut cached.command("run a.jmf");
    cached.misses(run);
    let mut child = run.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    assert_eq!(BufReader::new(child.stderr.take().unwrap()).lines().next().unwrap().unwrap(), "started");
    fs::write(&cached.entries()[0], "").and_then(|()| fs::remove_dir_all(cached.0.path("cache"))).unwrap();
    child.stdin.take().unwrap().write_all(b"alive").unwrap();
    assert_eq!((child.wait_with_output().unwrap().stdout, cached.0.read("links")), (b"alive\n".into(), b"x".into()));
}

#[test]
fn processes_share_a_cache_that_holds_only_one_entry() {
    let cached = Cached::new("println('a');").with("b.jmf", "println('b');");
    cached.misses(&mut cached.command("run a.jmf"));
    let room = cached.entries()[0].metadata().unwrap().len() * 3 / 2;
    std::thread::scope(|scope| {
        for name in ["a", "b", "a", "b"] {
            let (cached, mut run) = (&cached, cached.command(&format!("run {name}.jmf")));
            scope.spawn(move || {
                for _ in 0..3 {
                    let (finished, _) = cached.exits(0, run.env("JMF_CACHE_SIZE", room.to_string()));
                    assert_eq!((finished.out.trim(), &*finished.err), (name, ""));
                }
            });
        }
    });
    assert!(cached.entries().len() <= 1);
}
