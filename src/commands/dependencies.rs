//! `jmf add`, `jmf remove`, `jmf update` and `jmf fetch`

use std::path::Path;

use jmf_diagnostics::printable;

use crate::failure::{Failure, Outcome};
use crate::output;
use crate::project::editing::set_dependency;
use crate::project::source::{Written, is_path, last_name};
use crate::project::sync::{Pins, Turn};
use crate::project::{Project, check_name, paths};

#[derive(clap::Args)]
pub struct AddArgs {
    /// The name to import it by; or, without --git and --path, its URL or folder, whose last part is then the name
    #[arg(value_name = "NAME|URL|FOLDER")]
    package: String,
    #[command(flatten)]
    source: Written,
}

#[derive(clap::Args)]
pub struct RemoveArgs {
    /// The dependency
    name: String,
}

#[derive(clap::Args)]
pub struct UpdateArgs {
    /// The dependencies to update [default: all]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
}

#[derive(clap::Args)]
pub struct FetchArgs {
    /// Fail if jmf.lock would have to change
    #[arg(long)]
    locked: bool,
}

pub fn add(AddArgs { package, mut source }: AddArgs) -> Outcome {
    let project = Project::current()?;
    let mut name = package.clone();
    if source.path.is_none() && source.git.is_none() {
        let has_reference = source.tag.is_some() || source.branch.is_some() || source.rev.is_some();
        if is_path(&package) && !Path::new(&package).exists() {
            let message =
                format!("there is no folder {package}; say where a package is with --git URL or --path FOLDER");
            return Err(Failure::Environment(message));
        }
        name = last_name(&package).to_owned();
        let setting = if is_path(&package) && !has_reference { &mut source.path } else { &mut source.git };
        *setting = Some(package);
    }
    // The user starts from the current folder, and the manifest from its own.
    for address in source.path.iter_mut().chain(source.git.iter_mut().filter(|url| is_path(url))) {
        if let Some(place) = Path::new(address).canonicalize().ok().filter(|_| Path::new(address).is_relative()) {
            *address = paths::relative(project.root(), &place).to_string_lossy().into_owned();
        }
    }
    let source = source.checked().map_err(Failure::Environment)?;
    let unnamed = |reason| format!("{reason}; name it as in `jmf add NAME --git URL` or `jmf add NAME --path FOLDER`");
    check_name(&name).map_err(|reason| Failure::Environment(unnamed(reason)))?;
    let report = printable(&format!("Added {name} from {source}"));
    set_dependency(&project, &name, Some(source)).map(|()| output::remark(&report))
}

pub fn remove(RemoveArgs { name }: RemoveArgs) -> Outcome {
    set_dependency(&Project::current()?, &name, None).map(|()| output::remark(&format!("Removed {name}")))
}

pub fn update(args: UpdateArgs) -> Outcome {
    Turn::take(&Project::current()?).sync(Pins::Renewed(&args.names))
}

pub fn fetch(args: FetchArgs) -> Outcome {
    Turn::take(&Project::current()?).sync(if args.locked { Pins::Frozen } else { Pins::Kept })
}
