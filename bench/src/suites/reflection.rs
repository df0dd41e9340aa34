//! What one use of reflection adds to the time of a build, and to the size of the executable.

use super::{Case, Measured, Suite, Table, row};
use crate::Outcome;
use crate::process::{Invocation, in_turns};
use crate::table::{size, time, versus};
use crate::workshop::{Workshop, source};

/// These builds are short, so they need more runs to show their best.
const BUILDS_A_RUN: u32 = 5;

const PROGRAMS: [(&str, &str); 4] = [
    ("json", "`toJson` and `fromJson`"),
    ("unknown_class", "`new` on an unknown class"),
    ("computed_send", "A computed `send` on an `Obj`"),
    ("class_made_at_run_time", "A class made at run time"),
];

pub fn suite() -> Suite {
    let case = |(name, label)| Case::new(name, "cc", move |workshop| against_hello(workshop, name, label));
    let header = &["Program", "Build", "Hello's", "Ratio", "Executable", "Hello's", "Ratio"];
    let table = Table { title: "Reflection, against hello", header, cases: PROGRAMS.map(case).into() };
    Suite { name: "reflection", tables: vec![table] }
}

fn against_hello(workshop: &Workshop, name: &str, label: &str) -> Outcome<Measured> {
    let [program, hello] = [name, "hello"].map(|name| source(&format!("../tests/programs/budgets/{name}.jmf")));
    let sides = [workshop.jmf_build(&program), workshop.jmf_build(&hello)];
    let [ours, baseline] = in_turns(workshop.runs.saturating_mul(BUILDS_A_RUN), sides, Invocation::run)?;
    let bytes = |source| workshop.product(source).metadata().map(|file| file.len() as f64);
    let figures = [versus(time, ours.seconds(), baseline.seconds()), versus(size, bytes(&program)?, bytes(&hello)?)];
    Ok(vec![row(label, figures)].into())
}
