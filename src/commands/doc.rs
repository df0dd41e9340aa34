//! `jmf doc`

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use jmf_diagnostics::printable;

use crate::doc::{self, Subject};
use crate::failure::{Failure, Outcome};
use crate::output;
use crate::pipeline::Rules;
use crate::project::{Project, has_manifest};

#[derive(clap::Args)]
pub struct Args {
    /// A file, a project or a folder [default: the current project; outside one, the library]
    path: Option<PathBuf>,
    /// Write the reference of the standard library
    #[arg(long, visible_alias = "std", conflicts_with = "path")]
    library: bool,
    /// The folder to write in [default: build/doc; for the library, build/library]
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
    /// Show the site in a browser
    #[arg(long)]
    open: bool,
    #[command(flatten)]
    rules: Rules,
}

pub fn execute(args: Args) -> Outcome {
    let project = Project::containing(args.path.as_deref().unwrap_or(".".as_ref()));
    let build = project.as_ref().map_or("build".into(), Project::build_folder);
    let (subject, folder) = match (&args.path, project) {
        (Some(path), _) if !has_manifest(path) => (Subject::of_path(path)?, build.join("doc")),
        (_, Some(project)) if !args.library => (Subject::of_project(&project)?, build.join("doc")),
        _ => (Subject::library(), build.join("library")),
    };
    let folder = args.output.unwrap_or(folder);
    doc::publish(&doc::site(&subject, args.rules)?, &folder)?;
    let index = folder.join(doc::INDEX);
    output::result(|out| writeln!(out, "{}", printable(&index.to_string_lossy())))?;
    if args.open { open(&index) } else { Ok(()) }
}

/// It does not wait, since the opener may stay for as long as the browser does.
fn open(page: &Path) -> Outcome {
    let opener = if cfg!(target_os = "macos") { "open" } else { "xdg-open" };
    let start = |page| Command::new(opener).arg(page).stdin(Stdio::null()).stdout(Stdio::null()).spawn();
    let started = std::path::absolute(page).and_then(start);
    started.map(drop).map_err(|error| Failure::io(format_args!("cannot start {opener} to show the site"), &error))
}
