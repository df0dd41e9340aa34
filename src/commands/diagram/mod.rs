//! `jmf diagram`

mod drawing;
mod graph;

use std::path::{Path, PathBuf};

use crate::failure::{Failure, Outcome};
use crate::loader::FileLoader;
use crate::pipeline::{Compilation, Rules};

#[derive(clap::Args)]
pub struct Args {
    /// The file whose classes to draw
    #[arg(required_unless_present = "kernel")]
    file: Option<PathBuf>,
    /// Draw the kernel instead
    #[arg(long, conflicts_with = "file")]
    kernel: bool,
    /// Where to write: a picture if the name ends in .svg, else Graphviz text [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    rules: Rules,
}

pub fn execute(mut args: Args) -> Outcome {
    // In a project there is a file by default.
    args.file.take_if(|_| args.kernel);
    let empty = Path::new("Kernel");
    let mut compilation = match &args.file {
        Some(file) => Compilation::check(file, args.rules)?,
        None => Compilation::check_with(FileLoader::pretending(empty, String::new()), empty, args.rules)?,
    };
    compilation.report()?;
    let dot = match &args.file {
        Some(file) => compilation.checker.file_diagram(&file.file_stem().unwrap_or_default().to_string_lossy()),
        None => compilation.checker.kernel_diagram(),
    };
    compilation.report()?;
    let dot = dot.ok_or_else(|| Failure::Bug("the diagram's walker gave neither text nor an error".into()))?;
    let wants_picture =
        args.output.as_ref().and_then(|out| out.extension()).is_some_and(|it| it.eq_ignore_ascii_case("svg"));
    let text = if wants_picture { drawing::draw(&graph::parse(&dot)?)? } else { dot };
    super::build::deliver(&text, args.output.as_deref(), &compilation)
}
