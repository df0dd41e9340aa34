//! In a project, a command that is given no `file` takes the main one, and one that is given no `paths` takes the root.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, Resettable, TypedValueParser};
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, CommandFactory, FromArgMatches};

use super::Command;
use crate::project::{Project, has_manifest, paths};

const FILE: &str = "file";
const PATHS: &str = "paths";

/// Exits if the arguments are wrong, or only ask for help.
pub fn parse(mut arguments: Vec<OsString>) -> Command {
    let project = Project::containing(".".as_ref());
    let mut parser = Command::command().mut_subcommands(|command| {
        // It can do without a file only when it has --kernel.
        let is_diagram = command.get_name() == "diagram";
        command
            .mut_args(|arg| if arg.is_required_set() || is_diagram { with_default(arg, project.as_ref()) } else { arg })
    });
    if let Some(main) = project.as_ref().map(Project::main_file)
        && main.is_file()
        && would_mistake_for_file(&mut parser, &arguments)
    {
        arguments.insert(2, main.into());
    }
    let matches = parser.try_get_matches_from_mut(arguments).unwrap_or_else(|error| with_tip(error).exit());
    let mut command = Command::from_arg_matches(&matches).unwrap_or_else(|error| error.format(&mut parser).exit());
    if let (Command::Build(args), Some((_, matches))) = (&mut command, matches.subcommand()) {
        args.project = if is_implied(matches) { project } else { given_file(matches).and_then(project_at) };
    }
    command
}

fn with_default(arg: Arg, project: Option<&Project>) -> Arg {
    let (arg, default, meaning) = match arg.get_id().as_str() {
        FILE => {
            let main_of_folder = |path: PathBuf| project_at(&path).map_or(path, |project| project.main_file());
            let arg = arg.value_parser(PathBufValueParser::new().map(main_of_folder));
            (arg, project.map(Project::main_file), "its main file")
        }
        PATHS => (arg, project.map(|project| paths::shown(project.root())), "all of it"),
        _ => return arg,
    };
    let help = format!("{} [default in a project: {meaning}]", arg.get_help().cloned().unwrap_or_default());
    let arg = arg.help(help).hide_default_value(true);
    let Some(default) = default else { return arg };
    let default: &'static OsStr = default.into_os_string().leak();
    arg.required(false).required_unless_present(Resettable::Reset).default_value(default)
}

fn project_at(folder: &Path) -> Option<Project> {
    Project::containing(folder).filter(|_| has_manifest(folder))
}

/// As in `jmf run -- input.txt` and `jmf layout Point`, where the first value is meant for what follows the file.
fn would_mistake_for_file(parser: &mut clap::Command, arguments: &[OsString]) -> bool {
    let before_dashes: Vec<_> = arguments.iter().take_while(|argument| *argument != "--").collect();
    let Ok(matches) = parser.try_get_matches_from_mut(&before_dashes) else { return false };
    let Some((name, matches)) = matches.subcommand() else { return false };
    let takes = |id| parser.find_subcommand(name).is_some_and(|it| it.get_positionals().any(|arg| arg.get_id() == id));
    let is_class = |word: &Path| !word.exists() && !word.to_string_lossy().contains(['.', '/']);
    takes(FILE)
        && (takes("arguments") && is_implied(matches)
            || takes("class") && !matches.contains_id("class") && given_file(matches).is_some_and(is_class))
}

fn is_implied(matches: &ArgMatches) -> bool {
    matches.value_source(FILE) == Some(ValueSource::DefaultValue)
}

fn given_file(matches: &ArgMatches) -> Option<&Path> {
    matches.get_raw(FILE)?.next().map(Path::new)
}

fn with_tip(mut error: clap::Error) -> clap::Error {
    let is_path = |name: &String| name.starts_with("<FILE>") || name.starts_with("<PATH>");
    if error.kind() == ErrorKind::MissingRequiredArgument
        && matches!(error.get(ContextKind::InvalidArg), Some(ContextValue::Strings(names)) if names.iter().any(is_path))
    {
        let tip = "a project needs none, but there is no jmf.toml in this folder or above it; see `jmf new`";
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}
