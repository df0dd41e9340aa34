//! `jmf compare`

mod chart;
mod report;
mod trial;

use std::ffi::OsString;
use std::path::PathBuf;

use jmf_diagnostics::printable;

use crate::failure::{self, Failure, Outcome};
use crate::output;
use crate::pipeline::{Compilation, Rules};
use crate::tuning::edit::{self, Edit};
use crate::tuning::imports::Placement;
use crate::tuning::program::{ClassPlace, Program};
use crate::tuning::{advice, process, progress, search};
use trial::Trial;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("variants").required(true))]
pub struct Args {
    /// The program
    file: PathBuf,
    /// The class to change, in the program or in a file that it imports
    #[arg(long, value_name = "CLASS")]
    class: String,
    /// The metaclasses to try; those of the library need no import
    #[arg(long, value_name = "A,B,…", group = "variants")]
    metaclass: Vec<String>,
    /// The mappings to try on each RowsOf(CLASS, …)
    #[arg(long, value_name = "A,B,…", group = "variants")]
    mapping: Vec<String>,
    /// How often to run each variant; the shortest time counts
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// How to write the figures
    #[arg(long, value_enum, default_value_t = FormatName::Text)]
    format: FormatName,
    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The program's arguments
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<OsString>,
    #[command(flatten)]
    rules: Rules,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum FormatName {
    /// A table
    Text,
    /// One object
    Json,
    /// A bar chart of time and memory
    Svg,
}

struct Comparison<'a> {
    class: &'a str,
    /// `metaclass` or `mapping`.
    varied: &'static str,
    variants: Vec<Variant>,
}

struct Variant {
    name: String,
    /// Or why there are no figures.
    trial: Result<Trial, String>,
}

pub fn execute(args: Args) -> Outcome {
    let mut original = Compilation::check(&args.file, args.rules)?;
    let program = Program::of(&original, &args.file, args.rules);
    let Some(class) = program.class_named(&args.class) else {
        original.report()?;
        let file = args.file.display();
        return Err(Failure::Environment(format!("{file} declares no class {}, nor do its imports", args.class)));
    };
    let varied = if args.mapping.is_empty() { "metaclass" } else { "mapping" };
    let mut comparison = Comparison { class: &args.class, varied, variants: Vec::new() };
    for (name, edits) in plans(&args, &program, &class)? {
        progress::flash(&format!("building with {name}"));
        // A row has no size of its own.
        let sized = args.mapping.is_empty().then_some(&class);
        let trial = build(&program, &edits, &format!("{varied} {name}"), sized)?;
        comparison.variants.push(Variant { name, trial });
    }
    comparison.run(&args)?;
    progress::clear();
    let text = match args.format {
        FormatName::Text => report::text(&comparison),
        FormatName::Json => report::json(&comparison),
        FormatName::Svg => chart::draw(&comparison),
    };
    super::build::deliver(&text, args.output.as_deref(), &original)?;
    failure::conclude(&[], comparison.variants.iter().any(|variant| variant.trial.is_err()))
}

/// The name and the edits of each variant.
fn plans(args: &Args, program: &Program, class: &ClassPlace) -> Outcome<Vec<(String, Vec<Edit>)>> {
    if args.mapping.is_empty() {
        let plan = |name: String| (name.clone(), vec![Edit::SetMetaclass { owner: class.clone(), text: name }]);
        return Ok(names(&args.metaclass, "--metaclass", "Class,Struct")?.into_iter().map(plan).collect());
    }
    let mappings = names(&args.mapping, "--mapping", "ByRow,ByColumn")?;
    let edits = advice::remappings(program, &args.class, &mappings)?;
    if edits.iter().any(Vec::is_empty) {
        let (file, class) = (args.file.display(), &args.class);
        return Err(Failure::Environment(format!(
            "{file} and its imports name no RowsOf({class}, …) or VectorOf({class})"
        )));
    }
    Ok(mappings.into_iter().zip(edits).collect())
}

/// Splits at the commas that are outside brackets, as `Grid(2,3)` is one name.
fn names(lists: &[String], flag: &str, example: &str) -> Outcome<Vec<String>> {
    let mut depth = 0;
    let is_separator = |letter| {
        depth += i32::from(matches!(letter, '(' | '[')) - i32::from(matches!(letter, ')' | ']'));
        letter == ',' && depth == 0
    };
    let names: Vec<_> = lists.join(",").split(is_separator).map(|name| name.trim().to_owned()).collect();
    if names.iter().any(String::is_empty) {
        return Err(Failure::Environment(format!("{flag} takes names with commas between them, as in {example}")));
    }
    Ok(names)
}

fn build(program: &Program, edits: &[Edit], title: &str, sized: Option<&ClassPlace>) -> Outcome<Result<Trial, String>> {
    let draft = edit::apply(program, edits, Placement::End).map_err(Failure::Bug)?;
    let mut compilation = Compilation::check_with(program.loader(&draft), &program.root, program.rules)?;
    let executable = search::build(&mut compilation)?;
    if !compilation.diagnostics.is_empty() {
        progress::clear();
        output::remark(&format!("With {}:", printable(title)));
    }
    Ok(match (compilation.report(), executable) {
        (Ok(()), Ok(executable)) => {
            Ok(Trial::new(executable, sized.and_then(|it| instance_size(it, &mut compilation))))
        }
        _ => Err("does not compile".into()),
    })
}

/// `None` for a generic class whose applications differ in size.
fn instance_size(place: &ClassPlace, compilation: &mut Compilation) -> Option<u64> {
    let checker = &mut compilation.checker;
    let mut classes: Vec<_> = checker.described_classes().into_iter().map(|(_, class)| class).collect();
    classes.retain(|&class| {
        let span = checker.declared_at(class);
        span.is_some_and(|span| span.start == place.start && checker.sources()[span.file].name == place.file)
            && checker.ensure_layout(class)
    });
    let mut sizes = classes.into_iter().map(|class| u64::from(checker.layout_of(class).size));
    sizes.next().filter(|&first| sizes.all(|size| size == first))
}

impl Comparison<'_> {
    /// The variants take turns, so that a busy moment on the machine slows them alike.
    fn run(&mut self, args: &Args) -> Outcome {
        for round in 1..=args.runs {
            for Variant { name, trial } in &mut self.variants {
                let Ok(built) = trial else { continue };
                progress::flash(&format!("run {round} of {} with {name}", args.runs));
                let command = process::command(&built.executable.path, &args.file, &args.arguments);
                let run = process::run(command, std::process::Stdio::null(), None)?;
                if run.status.success() {
                    built.add(&run).map_err(|error| Failure::io("cannot read the program's output", &error))?;
                } else {
                    progress::clear();
                    output::remark(&format!("With {} {}:\n{}", self.varied, printable(name), run.errors));
                    *trial = Err(format!("failed ({})", run.status));
                }
            }
        }
        Ok(())
    }

    fn measured(&self) -> impl Iterator<Item = (&str, &Trial)> {
        self.variants.iter().filter_map(|variant| Some((variant.name.as_str(), variant.trial.as_ref().ok()?)))
    }

    /// To the time of the first variant that ran.
    fn ratio(&self, trial: &Trial) -> f64 {
        trial.seconds() / self.measured().next().map_or(trial, |(_, first)| first).seconds()
    }
}
