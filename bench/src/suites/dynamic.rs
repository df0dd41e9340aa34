//! What the dynamic MOP costs.

use super::{Case, Suite, Table, row};
use crate::rounds::measure_twins;
use crate::table::{time, versus};
use crate::workshop::source;

/// The name of the program, its label, the tool that it needs, and its baseline.
const CASES: [(&str, &str, &str, &str); 3] = [
    ("dyn_send", "A `Dyn` send, against a virtual send", "cc", "virtual_send.jmf"),
    ("open_send", "A send to an open class, against a virtual send", "cc", "virtual_send.jmf"),
    ("computed_get", "`get(name)`, against Java's cached `Field.get`", "javac", "computed_get.java"),
];

pub fn suite() -> Suite {
    let case = |(name, label, tool, baseline): (&'static str, &'static str, _, &'static str)| {
        Case::new(name, tool, move |workshop| {
            let prepare = |file: &str| workshop.prepare(&source("dynamic").join(file));
            let [ours, theirs] = measure_twins(workshop.runs, [prepare(&format!("{name}.jmf"))?, prepare(baseline)?])?;
            Ok(vec![row(label, [versus(time, ours.warm_seconds, theirs.warm_seconds)])].into())
        })
    };
    let header = &["Access", "Time", "Baseline", "Ratio"];
    Suite { name: "dynamic", tables: vec![Table { title: "The dynamic MOP", header, cases: CASES.map(case).into() }] }
}
