//! `jmf errors`

use clap::builder::PossibleValuesParser;
use jmf_diagnostics::Id;

use crate::failure::Outcome;
use crate::output;

/// Each id has a section there, whose first line is a summary.
const CATALOGUE: &str = include_str!("../../docs/errors.md");

#[derive(clap::Args)]
pub struct Args {
    /// The name in brackets in a diagnostic, such as unknown-slot
    #[arg(value_parser = PossibleValuesParser::new(Id::ALL.iter().map(|id| id.name())), hide_possible_values = true)]
    id: Option<String>,
}

pub fn execute(args: Args) -> Outcome {
    output::result(|out| match &args.id {
        Some(id) => writeln!(out, "{id}: {}", explanation(id)),
        None => Id::ALL
            .iter()
            .map(|id| id.name())
            .try_for_each(|id| writeln!(out, "{id:<21}{}", explanation(id).lines().next().unwrap_or_default())),
    })
}

fn explanation(id: &str) -> &'static str {
    let mut sections = CATALOGUE.split("\n## ").filter_map(|section| section.split_once('\n'));
    sections.find(|(heading, _)| *heading == id).map_or("", |(_, text)| text.trim())
}
