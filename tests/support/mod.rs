//! What the tests of programs and of the documentation share.

mod expectations;
mod machine;
mod process;
pub mod trials;

use std::path::{Path, PathBuf};

pub use trials::trials;

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files with this extension under a folder of the repository, relative to the repository. Those in a folder
/// named `modules` are only there to be imported.
pub fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    if !repository().join(folder).exists() {
        return Vec::new();
    }
    let mut walker = ignore::WalkBuilder::new(repository().join(folder));
    walker.standard_filters(false).sort_by_file_name(Ord::cmp).filter_entry(|entry| entry.file_name() != "modules");
    let paths = walker.build().map(|entry| entry.unwrap().path().strip_prefix(repository()).unwrap().to_owned());
    paths.filter(|path| path.extension().is_some_and(|it| it == extension)).collect()
}
