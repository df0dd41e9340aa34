//! Asks the library which layouts to try, since the compiler knows none. `std/tuning/consultation` is the other side.

use jmf_diagnostics::Span;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::edit::Edit;
use super::program::{ClassPlace, Program};
use crate::failure::{Failure, Outcome};
use crate::profile::format::Profile;

const MODULE: &str = "std/tuning/consultation.jmf";

/// Proposals of which at most one can be taken.
#[derive(Deserialize)]
pub struct Contest {
    pub subject: String,
    pub proposals: Vec<Proposal>,
}

#[derive(Clone, Deserialize)]
pub struct Proposal {
    pub title: String,
    pub edits: Vec<Edit>,
    /// What was true of this input, and must be of any other for the program to stay right.
    pub assumptions: Vec<String>,
    /// How the change shows, other than in speed.
    pub cautions: Vec<String>,
}

/// In the order in which to hold them.
pub fn contests(program: &Program, profile: &Profile) -> Outcome<Vec<Contest>> {
    consult(program, "proposeLayouts", json!({ "profile": profile, "types": program.written_types() }))
}

/// For each mapping, the edits that put the collections of a class under it. There are none if it has no collection.
pub fn remappings(program: &Program, class: &str, mappings: &[String]) -> Outcome<Vec<Vec<Edit>>> {
    consult(program, "changeMappings", json!({ "name": class, "mappings": mappings, "types": program.written_types() }))
}

/// The library runs within the program, so that it can look at the program's classes and ask its advisors.
fn consult<T: DeserializeOwned>(program: &Program, operation: &str, mut question: Value) -> Outcome<T> {
    let mut draft = program.unchanged();
    draft.0[0] += &format!("\n;import '{MODULE}';\n");
    let mut compilation = program.check_quietly(&draft)?;
    // The caller has dealt with those of the program itself.
    compilation.diagnostics.clear();
    let checker = &mut compilation.checker;
    let mut declared = checker.described_classes();
    declared.retain(|(span, _)| !checker.sources()[span.file].is_library);
    let place = |span: Span| ClassPlace { file: checker.sources()[span.file].name.clone(), start: span.start };
    let (places, classes): (Vec<_>, Vec<_>) = declared.into_iter().map(|(span, class)| (place(span), class)).unzip();
    question["places"] = json!(places);
    let answer = checker.ask_library(MODULE, operation, &question.to_string(), &classes);
    compilation.report()?;
    let answer = answer.ok_or_else(|| Failure::Bug(format!("{MODULE} gave no answer to {operation}")))?;
    serde_json::from_str(&answer).map_err(|error| Failure::Bug(format!("{MODULE} answered {operation}: {error}")))
}
