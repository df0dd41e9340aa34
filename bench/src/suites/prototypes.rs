//! What a message of `std/prototypes` costs where no reflection is in use.

use super::{Case, Suite, Table, row};
use crate::rounds::measure_twins;
use crate::table::{time, versus};
use crate::workshop::source;

/// The name of the case, its label, the tool that it needs, and its baseline.
const CASES: [(&str, &str, &str, &str); 2] = [
    ("prototype_against_dyn", "A `Dyn` send", "cc", "class_send.jmf"),
    ("prototype_against_python", "A method call in CPython", "python3", "method_call.py"),
];

pub fn suite() -> Suite {
    let case = |(name, label, tool, baseline): (&'static str, &'static str, _, &'static str)| {
        Case::new(name, tool, move |workshop| {
            let prepare = |file: &str| workshop.prepare(&source("prototypes").join(file));
            let [ours, theirs] = measure_twins(workshop.runs, [prepare("prototype_send.jmf")?, prepare(baseline)?])?;
            Ok(vec![row(label, [versus(time, ours.warm_seconds, theirs.warm_seconds)])].into())
        })
    };
    let header = &["Against", "Time", "Baseline", "Ratio"];
    let table = Table { title: "Ten million messages to prototypes", header, cases: CASES.map(case).into() };
    Suite { name: "prototypes", tables: vec![table] }
}
