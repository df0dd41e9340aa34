//! `jmf profile`

mod text;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use jmf_typeck::Checker;

use super::layout::{Heat, SlotHeat, heat_map};
use crate::failure::{Failure, Outcome};
use crate::pipeline::{Compilation, Rules};
use crate::profile::format::ClassProfile;
use crate::profile::{self, Output, Recording};
use crate::{loader, replace};

#[derive(clap::Args)]
pub struct Args {
    /// The program
    file: PathBuf,
    /// Its arguments; put -- in front of any that start with a dash
    #[arg(value_name = "ARGS")]
    arguments: Vec<OsString>,
    /// How to write the profile [default: by the extension of OUT, or else text]
    #[arg(long, value_enum)]
    format: Option<FormatName>,
    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    rules: Rules,
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq)]
enum FormatName {
    /// A table for each class
    Text,
    /// One object, which `jmf build --profile` reads
    Json,
    /// A heat map over the picture of the layouts
    Svg,
}

pub fn execute(args: Args) -> Outcome {
    let (target, format) = (args.output.as_deref(), args.format());
    let mut compilation = Compilation::checked(&args.file, args.rules)?;
    target.map_or(Ok(()), |target| check_writable(target, &compilation))?;
    let is_for_machines = format != FormatName::Text && target.is_none_or(replace::is_stream);
    let output = if is_for_machines { Output::StandardError } else { Output::Inherited };
    let recording = profile::record_checked(&mut compilation, &args.file, &args.arguments, output)?;
    let text = match format {
        // The empty line parts it from what the program has printed.
        FormatName::Text => {
            format!("{}{}", if target.is_none() { "\n" } else { "" }, text::describe(&recording.profile))
        }
        FormatName::Json => {
            serde_json::to_string(&recording.profile).map_err(|it| Failure::Bug(it.to_string()))? + "\n"
        }
        FormatName::Svg => picture(&mut compilation.checker, &recording),
    };
    super::build::deliver(&text, target, &compilation)?;
    match recording.profile.status {
        0 => Ok(()),
        status => Err(Failure::Exit(status)),
    }
}

impl Args {
    fn format(&self) -> FormatName {
        self.format.unwrap_or(match self.output.as_ref().and_then(|path| path.extension()?.to_str()) {
            Some("json") => FormatName::Json,
            Some("svg") => FormatName::Svg,
            _ => FormatName::Text,
        })
    }
}

/// Before the run, which may be long.
fn check_writable(target: &Path, compilation: &Compilation) -> Outcome {
    super::build::check_target(target, compilation)?;
    let path = loader::identity(target);
    match path.parent().filter(|_| !replace::is_stream(target)).map(replace::scratch_folder) {
        Some(Err(error)) => Err(Failure::file("write", target, &error)),
        _ => Ok(()),
    }
}

fn picture(checker: &mut Checker, Recording { profile, layouts }: &Recording) -> String {
    let heat = |title: &str, class: &ClassProfile, is_of_rows| {
        let slots = class.slots.iter().map(|it| SlotHeat { name: it.name.clone(), reads: it.reads, writes: it.writes });
        let note = text::amount(class.instances, if is_of_rows { "row" } else { "instance" });
        Heat { title: title.into(), note, is_of_rows, slots: slots.collect() }
    };
    let classes = profile.classes.iter().map(|it| Some(heat(&it.name, it, false)));
    // Rows that are used as copies have no counts of their own.
    let rows = profile.collections.iter().map(|it| it.rows.handle.then(|| heat(&it.name, &it.rows, true)));
    heat_map(checker, layouts.iter().zip(classes.chain(rows)).filter_map(|(&class, heat)| Some((class, heat?))))
}
