//! The programs of `programs/` against their Java twins.

use super::{Case, Measured, Suite, Table, row};
use crate::Outcome;
use crate::rounds::measure_twins;
use crate::table::{size, time, versus};
use crate::workshop::{Workshop, source};

const HEADER: &[&str] = &[
    "Program",
    "JMF, warm",
    "Java, warm",
    "Ratio",
    "JMF process",
    "Java process",
    "Ratio",
    "JMF memory",
    "Java memory",
    "Ratio",
];

pub fn program_names() -> Outcome<Vec<String>> {
    let mut names = Vec::new();
    for entry in source("programs").read_dir()? {
        names.extend(entry?.file_name().to_string_lossy().strip_suffix(".jmf").map(str::to_owned));
    }
    names.sort();
    Ok(names)
}

pub fn suite() -> Outcome<Suite> {
    let case = |name: String| Case::new(&name.clone(), "javac", move |workshop| against_twin(workshop, &name));
    let cases = program_names()?.into_iter().map(case).collect();
    Ok(Suite { name: "java", tables: vec![Table { title: "JMF against Java", header: HEADER, cases }] })
}

fn against_twin(workshop: &Workshop, name: &str) -> Outcome<Measured> {
    let prepare = |extension| workshop.prepare(&source(&format!("programs/{name}.{extension}")));
    let [jmf, java] = measure_twins(workshop.runs, [prepare("jmf")?, prepare("java")?])?;
    let figures = [
        (time as fn(f64) -> String, jmf.warm_seconds, java.warm_seconds),
        (time, jmf.process.seconds(), java.process.seconds()),
        (size, jmf.process.peak_bytes(), java.process.peak_bytes()),
    ];
    let ratio_columns = (0..HEADER.len()).filter(|&column| HEADER[column] == "Ratio");
    Ok(Measured {
        rows: vec![row(name, figures.map(|(show, ours, theirs)| versus(show, ours, theirs)))],
        averaged: ratio_columns.zip(figures.map(|(_, ours, theirs)| ours / theirs)).collect(),
    })
}
