//! Writes the files of a commit, byte for byte. A repository can hold any name and any link, so none is trusted.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{OpenOptionsExt, symlink};
use std::path::{Component, Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};

use jmf_runtime::system::describe;

use super::Answer;
use super::git::BareClone;
use super::store::PRIVATE_FOLDER;

const MOST_ENTRIES: usize = 50_000;
const MOST_MEBIBYTES: u64 = 512;

struct Entry {
    kind: Kind,
    object: String,
    size: u64,
    path: PathBuf,
}

#[derive(PartialEq, Clone, Copy)]
enum Kind {
    Folder,
    File,
    Link,
    Submodule,
}

/// Gives a sentence for each entry that it left out.
pub fn unpack(clone: &BareClone, commit: &str, folder: &Path) -> Answer<Vec<String>> {
    list(clone, commit).and_then(|entries| write(clone, &entries, folder)).map_err(|error| describe(&error))
}

fn list(clone: &BareClone, commit: &str) -> io::Result<Vec<Entry>> {
    let mut git = Running::start(clone.git().args(["ls-tree", "-r", "-t", "-l", "-z", "--full-tree", commit]))?;
    let lines = (&mut git.output).split(0).take(MOST_ENTRIES + 1);
    let mut entries: Vec<_> = lines.map(|line| Entry::parse(&line?)).collect::<io::Result<_>>()?;
    if entries.len() > MOST_ENTRIES || entries.iter().map(|entry| entry.size).sum::<u64>() > MOST_MEBIBYTES << 20 {
        return Err(io::Error::other(format!(
            "a package may have at most {MOST_ENTRIES} files and {MOST_MEBIBYTES} MiB"
        )));
    }
    if !git.process.wait()?.success() {
        return Err(unreadable());
    }
    entries.retain(|entry| !entry.path.iter().any(|name| name == PRIVATE_FOLDER));
    Ok(entries)
}

fn write(clone: &BareClone, entries: &[Entry], folder: &Path) -> io::Result<Vec<String>> {
    let of_kind = |kind| entries.iter().filter(move |entry| entry.kind == kind);
    // All folders are made before any link, so nothing is written through one.
    fs::create_dir(folder)?;
    entries.iter().filter_map(|entry| entry.path.parent()).try_for_each(|it| fs::create_dir_all(folder.join(it)))?;
    let mut git = Running::start(clone.git().args(["cat-file", "--batch"]).stdin(Stdio::piped()))?;
    for entry in of_kind(Kind::File) {
        git.copy(entry, &mut File::options().write(true).create_new(true).mode(0o444).open(folder.join(&entry.path))?)?;
    }
    let mut left_out: Vec<_> =
        of_kind(Kind::Submodule).map(|it| format!("the submodule {}", it.path.display())).collect();
    for entry in of_kind(Kind::Link) {
        let mut target = Vec::new();
        git.copy(entry, &mut target)?;
        let target = Path::new(OsStr::from_bytes(&target));
        if stays_inside(&entry.path, target) {
            symlink(target, folder.join(&entry.path))?;
        } else {
            left_out.push(format!("the link {}, which may lead outside it", entry.path.display()));
        }
    }
    Ok(left_out)
}

/// It may climb only at its start, where the folders are real. From there on it meets only links that stay inside.
fn stays_inside(link: &Path, target: &Path) -> bool {
    let steps: Vec<_> = target.components().filter(|&step| step != Component::CurDir).collect();
    let climbs = steps.iter().take_while(|&&step| step == Component::ParentDir).count();
    climbs < link.components().count() && steps[climbs..].iter().all(|step| matches!(step, Component::Normal(_)))
}

impl Entry {
    /// From `MODE TYPE OBJECT SIZE`, a tab and the path.
    fn parse(line: &[u8]) -> io::Result<Self> {
        let tab = line.iter().position(|&byte| byte == b'\t').ok_or_else(unreadable)?;
        let (facts, path) = (String::from_utf8_lossy(&line[..tab]), &line[tab + 1..]);
        let [mode, _, object, size] = facts.split_whitespace().collect::<Vec<_>>()[..] else {
            return Err(unreadable());
        };
        let is_unsafe = |name: &[u8]| matches!(name, b"" | b"." | b"..") || name.eq_ignore_ascii_case(b".git");
        if path.split(|&byte| byte == b'/').any(is_unsafe) {
            return Err(io::Error::other(format!(
                "it has a file with the unsafe name {}",
                String::from_utf8_lossy(path)
            )));
        }
        let kind = match mode {
            "040000" => Kind::Folder,
            "120000" => Kind::Link,
            "160000" => Kind::Submodule,
            _ => Kind::File,
        };
        Ok(Self { kind, object: object.into(), size: size.parse().unwrap_or(0), path: OsStr::from_bytes(path).into() })
    }
}

/// A git whose output is being read. It ends when this is dropped.
struct Running {
    process: Child,
    output: BufReader<ChildStdout>,
}

impl Running {
    fn start(command: &mut Command) -> io::Result<Self> {
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        Ok(Self { output: BufReader::new(process.stdout.take().ok_or_else(unreadable)?), process })
    }

    /// Asks `cat-file --batch`, which answers with a header, the bytes and a newline.
    fn copy(&mut self, Entry { object, size, .. }: &Entry, to: &mut impl Write) -> io::Result<()> {
        self.process.stdin.as_mut().ok_or_else(unreadable)?.write_all(format!("{object}\n").as_bytes())?;
        let mut header = String::new();
        self.output.read_line(&mut header)?;
        if header != format!("{object} blob {size}\n") {
            return Err(unreadable());
        }
        io::copy(&mut (&mut self.output).take(*size), to)?;
        self.output.read_exact(&mut [0])
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

fn unreadable() -> io::Error {
    io::Error::other("git cannot read the files of its commit")
}
