//! `jmf new`

use std::path::{Path, PathBuf};
use std::{fs, io};

use jmf_diagnostics::printable;

use crate::failure::{Failure, Outcome};
use crate::project::{check_name, paths};
use crate::{output, replace, signals};

/// `NAME` stands for the project's, in the paths too.
const TEMPLATE: [(&str, &str); 7] = [
    ("jmf.toml", "name = \"NAME\"\nversion = \"0.1.0\"\n\n[dependencies]\n"),
    (".gitignore", "/build/\n/.jmf/\n"),
    (".github/workflows/ci.yml", include_str!("ci.yml.in")),
    ("README.md", include_str!("README.md.in")),
    ("src/main.jmf", include_str!("main.jmf.in")),
    ("src/NAME.jmf", include_str!("module.jmf.in")),
    ("tests/NAME_test.jmf", include_str!("test.jmf.in")),
];

#[derive(clap::Args)]
pub struct Args {
    /// The folder to make, or an empty one
    #[arg(value_name = "NAME")]
    folder: PathBuf,
    /// The project's name [default: the folder's]
    #[arg(long)]
    name: Option<String>,
}

pub fn execute(Args { folder, name }: Args) -> Outcome {
    let place = paths::resolved(&folder).unwrap_or_else(|| folder.clone());
    let name = name.unwrap_or_else(|| place.file_name().unwrap_or_default().to_string_lossy().into_owned());
    let checked =
        if name == "main" { Err("'main' is the name of a project's main file".into()) } else { check_name(&name) };
    checked
        .map_err(|reason| Failure::Environment(format!("{reason}; choose another name, or give one with --name")))?;
    let is_empty = |mut entries: fs::ReadDir| entries.all(|entry| entry.is_ok_and(|it| it.file_name() == ".git"));
    if place.symlink_metadata().is_ok() && !fs::read_dir(&place).is_ok_and(is_empty) {
        return Err(Failure::Environment(format!("{} exists already, and is not an empty folder", folder.display())));
    }
    signals::deferred(|| create(&place, &name)).map_err(|error| Failure::file("make", &folder, &error))?;
    let made = printable(&format!("Made the project {name} in {}.", folder.display()));
    output::remark(&format!("{made} In that folder, try `jmf run` and `jmf test`."));
    Ok(())
}

/// A new folder appears whole. One that exists stays the same folder, since a shell may be in it.
fn create(place: &Path, name: &str) -> io::Result<()> {
    let (exists, parent) = (place.exists(), place.parent().unwrap_or(place));
    fs::create_dir_all(parent)?;
    let scratch = replace::scratch_folder(if exists { place } else { parent })?;
    let draft = scratch.path().join("draft");
    for (path, text) in TEMPLATE {
        let file = draft.join(path.replace("NAME", name));
        fs::create_dir_all(file.parent().unwrap_or(&draft))?;
        fs::write(file, text.replace("NAME", name))?;
    }
    if !exists {
        return fs::rename(draft, place);
    }
    fs::read_dir(draft)?.try_for_each(|entry| entry.and_then(|it| fs::rename(it.path(), place.join(it.file_name()))))
}
