//! `jmf build`

use std::path::{Path, PathBuf};

use jmf_codegen::{Libraries, Listing, Target};
use jmf_optimize::Optimized;

use crate::cross::{CrossTools, parse_target};
use crate::failure::{Failure, Outcome};
use crate::loader::{has_source_extension, identity};
use crate::pipeline::{Compilation, Rules};
use crate::project::Project;
use crate::{output, profile, replace, signals};

#[derive(clap::Args)]
pub struct Args {
    /// The program
    file: PathBuf,
    /// Object files and archives with the C code that it calls
    #[arg(value_name = "OBJECTS")]
    objects: Vec<PathBuf>,
    /// Link a C library
    #[arg(short = 'l', value_name = "NAME")]
    libraries: Vec<String>,
    /// Look for C libraries in this folder too
    #[arg(short = 'L', value_name = "FOLDER")]
    library_folders: Vec<PathBuf>,
    /// Where to write [default: the file's stem in the current folder; for a project, build/NAME; with --emit, standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Send every access through the generic hooks
    #[arg(long, conflicts_with = "deny_dynamic")]
    no_specialize: bool,
    /// Inline, dispatch and lay out code as suits the run that `jmf profile --format json` recorded in this file
    #[arg(long, value_name = "PROFILE")]
    profile: Option<PathBuf>,
    /// Let gdb step through the program and print its variables; it runs more slowly
    #[arg(long, short = 'g', conflicts_with_all = ["deny_dynamic", "profile"])]
    debug: bool,
    /// Write a listing instead of an executable
    #[arg(long, value_enum, value_name = "LISTING")]
    emit: Option<Emit>,
    /// Show how long each phase took, and which lines brought in the most code, on standard error
    #[arg(long)]
    timings: bool,
    /// Build for x86_64-unknown-linux-gnu or aarch64-unknown-linux-gnu [default: this machine]
    #[arg(long, value_name = "TARGET", value_parser = parse_target)]
    target: Option<&'static Target>,
    /// The processor that the executable needs
    #[arg(long, value_enum, value_name = "CPU", default_value_t = Cpu::Generic)]
    target_cpu: Cpu,
    #[command(flatten)]
    rules: Rules,
    /// Set if the file was not named, but is the main one of this.
    #[arg(skip)]
    pub project: Option<Project>,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum Emit {
    /// The optimised JMF IR
    Ir,
    /// Cranelift's IR
    Clif,
    /// Assembly
    Asm,
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq)]
enum Cpu {
    /// Any x86-64 with SSE 4.2, or any aarch64
    Generic,
    /// One with all the features of this machine's
    Native,
}

pub fn execute(args: Args) -> Outcome {
    if let (Some(target), Cpu::Native) = (args.other_machine(), args.target_cpu) {
        return Err(Failure::Environment(format!(
            "--target-cpu native means this machine, which is not {}",
            target.triple
        )));
    }
    let processor = args.target.map(|target| target.processor).unwrap_or_default();
    let check = if args.debug { Compilation::check_for_debugger } else { Compilation::check_for };
    let mut compilation = check(processor, &args.file, args.rules)?;
    compilation.report()?;
    if let Some(profile) = &args.profile {
        if args.output.as_deref().map(identity) == Some(identity(profile)) {
            return Err(also_an_input(profile));
        }
        compilation.guide = profile::guide(profile, &compilation.checker)?;
    }
    let optimized = match args.emit {
        Some(emit) => write_listing(&args, emit, &mut compilation)?,
        None => write_executable(&args, &mut compilation)?,
    };
    if args.timings {
        compilation.timings.show();
        show_bulk(&compilation, &optimized);
    }
    Ok(())
}

fn show_bulk(compilation: &Compilation, optimized: &Optimized) {
    const MOST_PLACES: usize = 5;
    const FEWEST_FUNCTIONS: usize = 10;
    let (program, total) = (&compilation.checker.program, optimized.executable.functions.len());
    for bulk in optimized.bulk(program).iter().take(MOST_PLACES).filter(|bulk| bulk.functions >= FEWEST_FUNCTIONS) {
        let place = program.sources.place(bulk.span);
        output::remark(&format!("{place} brings in {} of the {total} functions", bulk.functions));
    }
}

fn write_executable(args: &Args, compilation: &mut Compilation) -> Outcome<Optimized> {
    let target = args.executable_path()?;
    check_target(&target, compilation)?;
    let cross_tools = args.other_machine().map(CrossTools::prepare).transpose()?;
    let optimized = compilation.optimized(!args.no_specialize)?;
    let mut object = compilation.generate(&optimized, &args.codegen_options(None))?;
    args.add_libraries(&mut object.libraries, &target)?;
    let link = || match &cross_tools {
        Some(tools) => tools.link(&object, &identity(&target)),
        None => jmf_codegen::link_with(&object.bytes, &object.libraries, &identity(&target)),
    };
    let may_block = replace::is_stream(&target);
    compilation.timings.measure("link", || if may_block { link() } else { signals::deferred(link) })?;
    if args.project.is_some() && args.output.is_none() {
        output::remark(&jmf_diagnostics::printable(&format!("Built {}", target.display())));
    }
    Ok(optimized)
}

fn write_listing(args: &Args, emit: Emit, compilation: &mut Compilation) -> Outcome<Optimized> {
    let optimized = compilation.optimized(!args.no_specialize)?;
    let text = match emit {
        Emit::Ir => optimized.executable.display(compilation.checker.ir()).to_string(),
        Emit::Clif => compilation.generate(&optimized, &args.codegen_options(Some(Listing::Clif)))?.listing,
        Emit::Asm => compilation.generate(&optimized, &args.codegen_options(Some(Listing::Asm)))?.listing,
    };
    deliver(&text, args.output.as_deref(), compilation)?;
    Ok(optimized)
}

/// Writes a command's result to a file that is none of the program's sources, or else to standard output.
pub fn deliver(text: &str, target: Option<&Path>, compilation: &Compilation) -> Outcome {
    let Some(target) = target else { return output::result(|out| out.write_all(text.as_bytes())) };
    check_target(target, compilation)?;
    replace::write(target, text.as_bytes())
}

pub fn check_target(target: &Path, compilation: &Compilation) -> Outcome {
    let obstacle = if has_source_extension(&identity(target)) || compilation.loader.has_read(target) {
        "is the name of a source file"
    } else if target.is_dir() {
        "is a folder"
    } else {
        return Ok(());
    };
    Err(Failure::Environment(format!("{} {obstacle}; choose another output with -o", target.display())))
}

fn also_an_input(target: &Path) -> Failure {
    Failure::Environment(format!("{} is also an input; choose another output with -o", target.display()))
}

impl Args {
    fn other_machine(&self) -> Option<&'static Target> {
        self.target.filter(|target| !target.is_host())
    }

    fn executable_path(&self) -> Outcome<PathBuf> {
        match (&self.output, &self.project) {
            (Some(output), _) => Ok(output.clone()),
            (None, None) => Ok(self.file.file_stem().unwrap_or_default().into()),
            (None, Some(project)) => {
                let folder = project.build_folder();
                std::fs::create_dir_all(&folder).map_err(|error| Failure::file("make", &folder, &error))?;
                Ok(folder.join(project.manifest()?.name_in(project.root())))
            }
        }
    }

    fn add_libraries(&self, libraries: &mut Libraries, target: &Path) -> Outcome {
        let found = |paths: &[PathBuf]| -> Outcome<Vec<_>> {
            paths.iter().map(|path| path.canonicalize().map_err(|error| Failure::file("read", path, &error))).collect()
        };
        (libraries.files, libraries.folders) = (found(&self.objects)?, found(&self.library_folders)?);
        if libraries.files.contains(&identity(target)) {
            return Err(also_an_input(target));
        }
        libraries.names.extend_from_slice(&self.libraries);
        Ok(())
    }

    fn codegen_options(&self, listing: Option<Listing>) -> jmf_codegen::Options {
        jmf_codegen::Options { native_cpu: self.target_cpu == Cpu::Native, listing }
    }
}
