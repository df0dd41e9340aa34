//! `jmf explain`

use std::io::{self, Write};
use std::path::PathBuf;

use jmf_diagnostics::{Position, Source, printable};
use jmf_optimize::{Resolution, Site};
use serde_json::json;

use crate::failure::Outcome;
use crate::output;
use crate::pipeline::{Compilation, Rules};

#[derive(clap::Args)]
pub struct Args {
    /// The program
    file: PathBuf,
    /// How to write the accesses
    #[arg(long, value_enum, default_value_t = FormatName::Human)]
    format: FormatName,
    #[command(flatten)]
    rules: Rules,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum FormatName {
    /// Under the lines of the source
    Human,
    /// One object a line
    Json,
}

pub fn execute(args: Args) -> Outcome {
    let mut compilation = Compilation::checked(&args.file, args.rules)?;
    let mut sites = compilation.optimized(true)?.sites;
    let file = compilation.checker.root_file();
    sites.retain(|site| site.span.file == file);
    sites.sort_by(|a, b| (a.span, a.kind, &a.name).cmp(&(b.span, b.kind, &b.name)));
    let source = &compilation.checker.program.sources[file];
    output::result(|out| match args.format {
        FormatName::Human => write_annotated(source, &sites, out),
        FormatName::Json => write_json(source, &sites, out),
    })
}

fn write_json(source: &Source, sites: &[Site], out: &mut dyn Write) -> io::Result<()> {
    sites.iter().try_for_each(|site| {
        let Position { line, column } = source.position(site.span.start);
        let object = json!({
            "line": line,
            "column": column,
            "kind": site.kind,
            "name": site.name,
            "class": site.class,
            "resolution": site.resolution.name(),
            "reason": site.reason,
        });
        writeln!(out, "{object}")
    })
}

fn write_annotated(source: &Source, sites: &[Site], out: &mut dyn Write) -> io::Result<()> {
    let width = source.text.lines().count().to_string().len();
    let mut remaining = sites.iter().peekable();
    for (number, line) in (1..).zip(source.text.lines()) {
        writeln!(out, "{}", format!("{number:>width$} │ {}", printable(line)).trim_end())?;
        while let Some(site) = remaining.next_if(|site| source.line(site.span.start) == number) {
            writeln!(out, "{:width$} ·     {}", "", printable(&annotation(site)))?;
        }
    }
    let tally = [Resolution::Static, Resolution::Virtual, Resolution::Dynamic].map(|resolution| {
        let name = resolution.name();
        format!("{} {name}", sites.iter().filter(|site| site.resolution.name() == name).count())
    });
    writeln!(out, "\nAccesses: {}.", tally.join(", "))
}

fn annotation(site: &Site) -> String {
    let Site { kind, name, class, resolution, reason, .. } = site;
    let member = if name.is_empty() || name == kind { class.clone() } else { format!("{class}.{name}") };
    let separator = if reason.is_empty() { "" } else { ": " };
    format!("{:<7} {kind} {member}{separator}{reason}", resolution.name())
}
