//! `jmf fmt`

use std::io;
use std::path::{Path, PathBuf};

use jmf_diagnostics::{Decoded, Diagnostic, Sources, Span, printable};

use crate::discover::{self, Discovered};
use crate::failure::{self, Failure, Outcome, PROGRAM_ERRORS};
use crate::loader::{decode_stream, read_source};
use crate::{output, replace};

const STANDARD_INPUT: &str = "-";

#[derive(clap::Args)]
pub struct Args {
    /// Files and folders, or - to format standard input to standard output
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing; list the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

pub fn execute(args: Args) -> Outcome {
    let Discovered { files, mut troubles } = discover::source_files(&args.paths)?;
    troubles.extend(files.iter().filter_map(|file| format_file(file, args.check).err()));
    failure::conclude(&troubles, false)
}

fn format_file(path: &Path, only_check: bool) -> Outcome {
    let is_piped = path == Path::new(STANDARD_INPUT);
    let (name, decoded) = if is_piped {
        let decoded = decode_stream(io::stdin()).map_err(|error| Failure::io("cannot read standard input", &error))?;
        ("<stdin>".into(), decoded)
    } else {
        (path.to_string_lossy(), read_source(path)?)
    };
    let formatted = formatted(&name, &decoded)?;
    if is_piped && !only_check {
        output::result(|out| out.write_all(&decoded.encoding.encode(&formatted)))
    } else if formatted == decoded.text {
        Ok(())
    } else if only_check {
        output::result(|out| writeln!(out, "{}", printable(&name)))?;
        Err(Failure::Exit(PROGRAM_ERRORS))
    } else {
        replace::write(path, &decoded.encoding.encode(&formatted))
    }
}

/// Shows the errors of a file that does not parse.
fn formatted(name: &str, decoded: &Decoded) -> Outcome<String> {
    let mut sources = Sources::default();
    let file = sources.add(name.to_owned(), decoded.text.clone(), false);
    let result = match &decoded.problem {
        Some((id, at, message)) => Err(vec![Diagnostic::error(*id, Span { file, start: *at, end: *at }, message)]),
        None => jmf_grammar::format(file, &decoded.text),
    };
    result.map_err(|diagnostics| {
        output::diagnostics(&diagnostics, &sources);
        Failure::Exit(PROGRAM_ERRORS)
    })
}
