//! Ways to spell a path.

use std::path::{Component, Path, PathBuf};

/// Absolute, and without links as far as it exists.
pub fn resolved(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok()?;
    let (existing, real) = path.ancestors().find_map(|start| Some((start, start.canonicalize().ok()?)))?;
    Some(without_dots(&real.join(path.strip_prefix(existing).ok()?)))
}

/// Goes by the names alone.
pub fn without_dots(path: &Path) -> PathBuf {
    let mut short = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if short.file_name().is_some() => drop(short.pop()),
            _ => short.push(component),
        }
    }
    short
}

/// The way from one absolute path to another.
pub fn relative(from: &Path, to: &Path) -> PathBuf {
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    let way: PathBuf = up.chain(to.components().skip(shared)).collect();
    if way.as_os_str().is_empty() { ".".into() } else { way }
}

/// An absolute path as messages show it: from the current folder, unless the two share only the top.
pub fn shown(path: &Path) -> PathBuf {
    let here = std::env::current_dir().ok().filter(|here| here.components().nth(1) == path.components().nth(1));
    here.map_or_else(|| path.to_owned(), |here| relative(&here, path))
}
