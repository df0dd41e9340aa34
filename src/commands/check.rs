//! `jmf check`

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use jmf_diagnostics::{Diagnostic, Finding, Fix, Fixes, Format, Sources, Span, printable, render_with_fixes};
use rayon::prelude::*;

use super::fix::fix_file;
use crate::discover::{self, Discovered};
use crate::failure::{self, Failure, Outcome};
use crate::loader::{identity, read_source};
use crate::output::{self, counted};
use crate::pipeline::{Compilation, Rules};
use crate::threads;

#[derive(clap::Args)]
pub struct Args {
    /// Files, and folders to search, leaving out hidden files and what .gitignore names
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Only parse, and follow no imports
    #[arg(long, conflicts_with = "deny_dynamic")]
    syntax_only: bool,
    /// First apply the fixes that cannot change what a program does
    #[arg(long, conflicts_with = "syntax_only")]
    fix: bool,
    /// Check each file as if it started with `strict;`
    #[arg(long, conflicts_with_all = ["syntax_only", "fix"])]
    strict: bool,
    /// Exit with 1 on warnings too
    #[arg(long)]
    deny_warnings: bool,
    /// How to write the diagnostics
    #[arg(long, value_enum, default_value_t = FormatName::Human)]
    format: FormatName,
    #[command(flatten)]
    rules: Rules,
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq)]
enum FormatName {
    /// With the source
    Human,
    /// One line each
    Short,
    /// One object a line
    Json,
    /// Annotations for GitHub Actions
    Github,
    /// A SARIF 2.1.0 log
    Sarif,
}

impl FormatName {
    fn format(self) -> Format {
        match self {
            Self::Human => output::human_format(&io::stdout()),
            Self::Short => Format::Short,
            Self::Json => Format::Json,
            Self::Github => Format::Github,
            Self::Sarif => Format::Sarif,
        }
    }
}

/// What is kept of one checked program.
#[derive(Default)]
struct Report {
    diagnostics: Vec<Diagnostic>,
    sources: Sources,
    fixes: Fixes,
}

pub fn execute(args: Args) -> Outcome {
    let Discovered { mut files, mut troubles } = discover::source_files(&args.paths)?;
    if args.fix {
        troubles.extend(fix_all(&mut files, args.rules));
    }
    let mut reports = Vec::new();
    for outcome in
        for_each(&files, |file| if args.syntax_only { parse(file) } else { check(file, args.rules, args.strict) })
    {
        match outcome {
            Ok(report) => reports.push(report),
            Err(trouble) => troubles.push(trouble),
        }
    }
    let findings = distinct_findings(&reports);
    output::result(|out| render_with_fixes(&findings, args.format.format(), out))?;

    let errors = findings.iter().filter(|(finding, _)| finding.diagnostic.is_error()).count();
    let warnings = findings.len() - errors;
    if args.format == FormatName::Human && !findings.is_empty() {
        let (errors, warnings) = (counted(errors, "error"), counted(warnings, "warning"));
        output::remark(&format!("Checked {}: {errors}, {warnings}.", counted(reports.len(), "file")));
    }
    failure::conclude(&troubles, errors > 0 || args.deny_warnings && warnings > 0)
}

fn for_each<T: Send>(files: &[PathBuf], work: impl Fn(&PathBuf) -> T + Sync) -> Vec<T> {
    match threads::deep_pool(files.len()) {
        Some(pool) => pool.install(|| files.par_iter().map(&work).collect()),
        None => files.iter().map(work).collect(),
    }
}

/// Says what it changed, and takes the files that it had trouble with off the list.
fn fix_all(files: &mut Vec<PathBuf>, rules: Rules) -> Vec<Failure> {
    // A file that has two names is fixed once.
    let (mut seen, mut troubles) = (HashSet::new(), Vec::new());
    files.retain(|file| seen.insert(identity(file)));
    for (outcome, file) in for_each(files, |file| fix_file(file, rules)).into_iter().zip(std::mem::take(files)) {
        match outcome {
            Ok(0) => {}
            Ok(count) => {
                output::remark(&printable(&format!("Fixed {} in {}.", counted(count, "warning"), file.display())))
            }
            Err(trouble) => {
                troubles.push(trouble);
                continue;
            }
        }
        files.push(file);
    }
    troubles
}

fn parse(path: &Path) -> Outcome<Report> {
    let (decoded, mut sources) = (read_source(path)?, Sources::default());
    let file = sources.add(path.to_string_lossy().into_owned(), decoded.text, false);
    let diagnostics = match decoded.problem {
        Some((id, at, message)) => vec![Diagnostic::error(id, Span { file, start: at, end: at }, message)],
        None => jmf_grammar::parse(file, &sources[file].text).1,
    };
    Ok(Report { diagnostics, sources, ..Report::default() })
}

fn check(path: &Path, rules: Rules, as_strict: bool) -> Outcome<Report> {
    let mut compilation =
        if as_strict { Compilation::check_as_strict(path, rules)? } else { Compilation::check(path, rules)? };
    if rules.deny_dynamic && !compilation.has_errors() {
        compilation.optimize(true);
    }
    // Each program has its own copy of the library's text, which a large folder should not pile up.
    if compilation.diagnostics.is_empty() {
        return Ok(Report::default());
    }
    let sources = compilation.checker.take_sources();
    Ok(Report { diagnostics: compilation.diagnostics, sources, fixes: compilation.checker.take_fixes() })
}

/// In order of file and place. A file that several programs import is reported once, under its first name.
fn distinct_findings(reports: &[Report]) -> Vec<(Finding<'_>, Option<&Fix>)> {
    let (mut findings, mut seen) = (Vec::new(), HashSet::new());
    for Report { diagnostics, sources, fixes } in reports {
        for diagnostic in diagnostics {
            let Diagnostic { id, span, message, .. } = diagnostic;
            let file = identity(sources[span.file].name.as_ref());
            if seen.insert((file, span.start, span.end, id, message)) {
                findings.push((Finding { diagnostic, sources }, fixes.of(diagnostic)));
            }
        }
    }
    findings.sort_by_key(|&(Finding { diagnostic, sources }, _)| {
        (&sources[diagnostic.span.file].name, diagnostic.span.start)
    });
    findings
}
