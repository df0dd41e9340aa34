//! `jmf explain`

mod loops;

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::PathBuf;

use jmf_diagnostics::{Position, Source, Span, printable};
use jmf_ir::Program;
use jmf_optimize::{LoopReport, Optimized, Resolution, Site};
use serde_json::json;

use crate::failure::{Failure, Outcome};
use crate::output;
use crate::pipeline::{Compilation, Rules};

/// Past this column, marks would only push the explanations off the screen.
const WIDEST_MARGIN: usize = 120;

#[derive(clap::Args)]
pub struct Args {
    /// The program
    file: PathBuf,
    /// How to write the accesses or the loops
    #[arg(long, value_enum, default_value_t = FormatName::Human)]
    format: FormatName,
    /// Show only this line, with the code that is left of its hooks
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    line: Option<u32>,
    /// Show the loops alone; JSON has them only with this
    #[arg(long)]
    loops: bool,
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
    let mut optimized = compilation.optimized(true)?;
    let (file, program) = (compilation.checker.root_file(), compilation.checker.ir());
    let source = &compilation.checker.sources()[file];
    let lines = source.text.lines().count();
    if let Some(line) = args.line.filter(|&line| line as usize > lines) {
        let length = output::counted(lines, "line");
        return Err(Failure::Environment(format!("{} has no line {line}: it has {length}", source.name)));
    }
    let is_wanted = |span: Span| span.file == file && args.line.is_none_or(|line| line == source.line(span.start));
    let (mut sites, mut loops) = (std::mem::take(&mut optimized.sites), optimized.loops(program));
    sites.retain(|site| !args.loops && is_wanted(site.span));
    sites.sort_by(|a, b| (a.span, a.kind, &a.name).cmp(&(b.span, b.kind, &b.name)));
    loops.retain(|report| is_wanted(report.span));
    output::result(|out| match args.format {
        FormatName::Json if args.loops => loops::write_json(&program.sources, &loops, out),
        FormatName::Json => write_json(source, &sites, out),
        FormatName::Human => {
            write_annotated(source, &remarks(program, &sites, &loops), args.line, out)?;
            match args.line {
                _ if args.loops => writeln!(out, "\n{}", loops::tally(&loops)),
                Some(_) => write_code(&sites, &optimized, program, out),
                None => write_tally(&sites, &loops, out),
            }
        }
    })
}

/// What is said of a place in the source: a heading, and then any further lines.
type Remark = (Span, Vec<String>);

fn remark_on(site: &Site) -> Remark {
    (site.span, vec![format!("{} {}", site.resolution.name(), description(site)), site.reason.clone()])
}

fn remarks(program: &Program, sites: &[Site], loops: &[LoopReport]) -> Vec<Remark> {
    let of_loop = |report: &LoopReport| (report.span, loops::lines(&program.sources, report));
    let mut remarks: Vec<_> = loops.iter().map(of_loop).chain(sites.iter().map(remark_on)).collect();
    remarks.sort_by_key(|(span, _)| span.start);
    remarks
}

/// The whole source, with its sites, which must be in order.
pub fn write_accesses(source: &Source, sites: &[Site], out: &mut dyn Write) -> io::Result<()> {
    write_annotated(source, &Vec::from_iter(sites.iter().map(remark_on)), None, out)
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

fn write_annotated(source: &Source, remarks: &[Remark], only: Option<u32>, out: &mut dyn Write) -> io::Result<()> {
    let width = source.text.lines().count().to_string().len();
    let mut remaining = remarks.iter().peekable();
    for (number, line) in (1..).zip(source.text.lines()).filter(|&(number, _)| only.is_none_or(|it| it == number)) {
        writeln!(out, "{}", format!("{number:>width$} │ {}", printable(line)).trim_end())?;
        let line_start = source.line_range(number).map_or(0, |range| range.start);
        while let Some((span, texts)) = remaining.next_if(|(span, _)| source.line(span.start) == number) {
            let mut mark = mark(line, span.start as usize - line_start);
            for text in texts.iter().filter(|text| !text.is_empty()) {
                writeln!(out, "{:width$} · {mark}{}", "", printable(text))?;
                mark = mark.replace('└', " ");
            }
        }
    }
    Ok(())
}

/// Points at a byte of the line above. Tabs stay tabs, so that it lines up however wide they are.
fn mark(line: &str, offset: usize) -> String {
    let Some(before) = line.get(..offset).filter(|before| before.len() <= WIDEST_MARGIN) else { return "  ".into() };
    printable(before).chars().map(|letter| if letter == '\t' { letter } else { ' ' }).chain("└ ".chars()).collect()
}

fn description(Site { kind, name, class, .. }: &Site) -> String {
    if name.is_empty() || name == kind { format!("{kind} {class}") } else { format!("{kind} {class}.{name}") }
}

fn write_tally(sites: &[Site], loops: &[LoopReport], out: &mut dyn Write) -> io::Result<()> {
    let tally = [Resolution::Static, Resolution::Virtual, Resolution::Dynamic].map(|resolution| {
        format!("{} {}", sites.iter().filter(|site| site.resolution == resolution).count(), resolution.name())
    });
    let loops = if loops.is_empty() { String::new() } else { loops::tally(loops) + "\n" };
    writeln!(out, "\n{loops}Accesses: {}.", tally.join(", "))
}

/// Shows each accessor once, however many accesses of the line share it.
fn write_code(sites: &[Site], optimized: &Optimized, program: &Program, out: &mut dyn Write) -> io::Result<()> {
    if sites.is_empty() {
        return writeln!(out, "\nThis line has no access that the program can reach.");
    }
    let mut shown = HashSet::new();
    for site in sites {
        for &accessor in site.accessors.iter().filter(|&&accessor| shown.insert(accessor)) {
            let Some(code) = optimized.code(accessor) else { continue };
            let text = format!("{} runs {}:\n{}", description(site), program[accessor].name, code.display(program));
            writeln!(out)?;
            text.lines().try_for_each(|line| writeln!(out, "{}", printable(line)))?;
        }
    }
    Ok(())
}
