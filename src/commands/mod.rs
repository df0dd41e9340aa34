//! The command line.

mod build;
mod check;
mod compare;
mod completions;
mod defaults;
mod dependencies;
mod diagram;
mod doc;
mod errors;
mod examples;
mod expand;
mod explain;
mod fix;
mod fmt;
mod layout;
mod new;
mod profile;
mod repl;
mod run;
mod test;
mod tune;

use std::ffi::OsString;
use std::path::Path;

use clap::Parser;

use crate::failure::Outcome;
use crate::loader::has_source_extension;
pub use explain::write_accesses;
pub use layout::{describe_class, portrait};

const EXAMPLES: &str = "\
Examples:
  jmf hello.jmf                    Build and run a program
  jmf new shop                     Start a project, in which commands need no file
  jmf run sort.jmf -- -r in.txt    Pass arguments to it
  jmf build sort.jmf -o bin/sort   Write an executable
  jmf check . --format short       Check every file under this folder
  jmf explain sort.jmf             See how each access was compiled
  jmf test .                       Run the operations marked @Test
  jmf errors unknown-slot          Have a diagnostic explained

Exit status: 0 success; 1 the program has errors; 2 wrong usage, or a file or the linker is missing;
70 a bug in the compiler. `run` exits as the program does.";

/// A compiler for a typed language whose metaclasses run at compile time
#[derive(Parser)]
#[command(name = "jmf", version, after_help = EXAMPLES)]
pub enum Command {
    /// Make a project with a test and a CI file
    #[command(after_help = examples::NEW)]
    New(new::Args),
    /// Add a dependency to the project, from a git URL or a folder
    #[command(after_help = examples::ADD)]
    Add(dependencies::AddArgs),
    /// Take a dependency out of the project
    Remove(dependencies::RemoveArgs),
    /// Pin dependencies to what their branches and tags now name
    Update(dependencies::UpdateArgs),
    /// Fetch the dependencies that are missing, as compiling would
    Fetch(dependencies::FetchArgs),
    /// Report the errors in files, and in the .jmf files under folders
    #[command(after_help = examples::CHECK)]
    Check(check::Args),
    /// Write an optimised, self-contained executable
    #[command(after_help = examples::BUILD)]
    Build(build::Args),
    /// Build and run a program, or start it from the cache
    #[command(after_help = examples::RUN)]
    Run(run::Args),
    /// Show how each access in a file was compiled
    #[command(after_help = examples::EXPLAIN)]
    Explain(explain::Args),
    /// Show the bytes of each class, and which of them each slot touches
    #[command(after_help = examples::LAYOUT)]
    Layout(layout::Args),
    /// Run a program, and count how it uses each slot
    #[command(after_help = examples::PROFILE)]
    Profile(profile::Args),
    /// Show each class as its hooks have left it
    #[command(after_help = examples::EXPAND)]
    Expand(expand::Args),
    /// Try several metaclasses or mappings on a class, and tabulate time and memory
    #[command(after_help = examples::COMPARE)]
    Compare(compare::Args),
    /// Find the layouts under which a program runs fastest, and print them as an edit
    #[command(after_help = examples::TUNE)]
    Tune(tune::Args),
    /// Write the class diagram, as Graphviz text or as a picture
    #[command(after_help = examples::DIAGRAM)]
    Diagram(diagram::Args),
    /// Format files, and the .jmf files under folders, in place
    #[command(after_help = examples::FMT)]
    Fmt(fmt::Args),
    /// Run the top-level operations marked @Test
    #[command(after_help = examples::TEST)]
    Test(test::Args),
    /// Write a searchable site from the comments of a project, a file or the library
    #[command(after_help = examples::DOC)]
    Doc(doc::Args),
    /// Evaluate declarations and expressions as they are typed
    #[command(after_help = repl::EXAMPLES)]
    Repl(repl::Args),
    /// Serve an editor, with the Language Server Protocol on standard input and output
    Lsp(crate::lsp::Args),
    /// List the diagnostics, or explain one with an example
    #[command(after_help = examples::ERRORS)]
    Errors(errors::Args),
    /// Write a script that completes jmf's arguments in a shell
    #[command(after_help = examples::COMPLETIONS)]
    Completions(completions::Args),
}

/// Exits if the arguments are wrong, or only ask for help.
pub fn parse(mut arguments: Vec<OsString>) -> Command {
    if arguments.get(1).is_some_and(|first| names_program(first.as_ref())) {
        arguments.insert(1, "run".into());
    }
    defaults::parse(arguments)
}

/// A script that starts with `#!` need not have the extension, but arrives with its folder.
fn names_program(argument: &Path) -> bool {
    has_source_extension(argument) || argument.components().count() > 1
}

impl Command {
    pub fn execute(self) -> Outcome {
        match self {
            Self::New(args) => new::execute(args),
            Self::Add(args) => dependencies::add(args),
            Self::Remove(args) => dependencies::remove(args),
            Self::Update(args) => dependencies::update(args),
            Self::Fetch(args) => dependencies::fetch(args),
            Self::Check(args) => check::execute(args),
            Self::Build(args) => build::execute(args),
            Self::Run(args) => run::execute(args),
            Self::Explain(args) => explain::execute(args),
            Self::Layout(args) => layout::execute(args),
            Self::Profile(args) => profile::execute(args),
            Self::Expand(args) => expand::execute(args),
            Self::Compare(args) => compare::execute(args),
            Self::Tune(args) => tune::execute(args),
            Self::Diagram(args) => diagram::execute(args),
            Self::Fmt(args) => fmt::execute(args),
            Self::Test(args) => test::execute(args),
            Self::Doc(args) => doc::execute(args),
            Self::Repl(args) => repl::execute(args),
            Self::Lsp(args) => crate::lsp::execute(args),
            Self::Errors(args) => errors::execute(args),
            Self::Completions(args) => completions::execute(args),
        }
    }
}
