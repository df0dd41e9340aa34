//! What the linker puts into an executable, besides the program. These files are large, so they go by their stamps.

use std::env;
use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::{Deserialize, Serialize};

use super::platform::Stamp;

/// Those that gcc, clang, their linkers and Nix's wrappers of them heed.
pub const VARIABLES: [&str; 11] = [
    "CCC_OVERRIDE_OPTIONS",
    "COMPILER_PATH",
    "GCC_EXEC_PREFIX",
    "GNUTARGET",
    "LDEMULATION",
    "LD_LIBRARY_PATH",
    "LD_RUN_PATH",
    "LIBRARY_PATH",
    "NIX_CFLAGS_COMPILE",
    "NIX_CFLAGS_LINK",
    "NIX_LDFLAGS",
];

/// `ld` searches these, though `cc` does not list them.
const LOCAL_FOLDERS: [&str; 4] =
    ["/usr/local/lib", "/usr/local/lib64", "/usr/local/lib/x86_64-linux-gnu", "/usr/local/lib/aarch64-linux-gnu"];

/// Every program links these. They may be scripts, but name only files that are installed beside them.
const SYSTEM_LIBRARIES: [&str; 2] = ["c", "m"];

/// The first `cc` and `ld` on the path.
pub fn programs() -> [Option<Stamp>; 2] {
    let path = env::var_os("PATH").unwrap_or_else(|| "/bin:/usr/bin".into());
    ["cc", "ld"]
        .map(|name| env::split_paths(&path).filter_map(|folder| Stamp::of(&folder.join(name))).find(Stamp::is_program))
}

/// Each folder that the linker searches, whose stamp changes when a file comes or goes, and each library in those
/// that it may take. A folder that does not exist has no stamp.
#[derive(Default, Serialize, Deserialize)]
pub struct LinkerInputs(Vec<(OsString, Option<Stamp>)>);

impl LinkerInputs {
    /// `None` if a change could go unnoticed. `cc` is asked from the folder `scratch`.
    pub fn survey(libraries: &[String], scratch: &Path) -> Option<Self> {
        let mut paths = searched_folders(scratch)?;
        let mut files = Vec::new();
        for name in libraries.iter().map(String::as_str).filter(|name| !name.is_empty()).chain(SYSTEM_LIBRARIES) {
            let candidates = paths.iter().flat_map(|folder| file_names(name).into_iter().map(|file| folder.join(file)));
            for file in candidates.filter(|file| file.is_file() || name.contains('/')) {
                (SYSTEM_LIBRARIES.contains(&name) || !refers_to_others(&file)).then_some(())?;
                files.push(file);
            }
        }
        paths.extend(files);
        let inputs: Vec<_> = paths.iter().map(|path| (path.into(), Stamp::of(path))).collect();
        inputs.iter().filter_map(|(_, stamp)| stamp.as_ref()).all(Stamp::is_settled).then_some(Self(inputs))
    }

    pub fn are_unchanged(&self) -> bool {
        self.0.iter().all(|(path, stamp)| Stamp::of(path.as_ref()) == *stamp)
    }
}

fn searched_folders(scratch: &Path) -> Option<Vec<PathBuf>> {
    let mut cc = Command::new("cc");
    cc.arg("-print-search-dirs").env("LC_ALL", "C").current_dir(scratch).stdin(Stdio::null());
    let listing = String::from_utf8(cc.output().ok()?.stdout).ok()?;
    let mut folders = Vec::from(LOCAL_FOLDERS.map(PathBuf::from));
    for heading in ["programs: =", "libraries: ="] {
        folders.extend(env::split_paths(listing.lines().find_map(|line| line.strip_prefix(heading))?));
    }
    folders.extend(env::var_os("LIBRARY_PATH").iter().flat_map(env::split_paths));
    // The linker runs in a new folder, which holds no library.
    folders.retain(|folder| folder.is_absolute());
    folders.sort();
    folders.dedup();
    Some(folders)
}

/// What `-lNAME` looks for.
fn file_names(name: &str) -> Vec<String> {
    match name.strip_prefix(':') {
        Some(exact) => vec![exact.into()],
        None => vec![format!("lib{name}.so"), format!("lib{name}.a")],
    }
}

/// A linker script or a thin archive stays the same when the files that it names change.
fn refers_to_others(library: &Path) -> bool {
    let mut start = [0; 8];
    let is_read = File::open(library).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    is_read && !start.starts_with(b"\x7FELF") && start != *b"!<arch>\n"
}
