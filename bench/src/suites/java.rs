//! The programs of `programs/` against their twins in Java and in C++.

use super::{Case, Measured, Suite, Table, row};
use crate::Outcome;
use crate::rounds::{Rounds, measure_twins};
use crate::table::{size, time, versus};
use crate::workshop::{Workshop, source};

const JAVA_HEADER: &[&str] = &[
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
const CPP_HEADER: &[&str] = &["Program", "JMF, warm", "C++, warm", "Ratio", "JMF memory", "C++ memory", "Ratio"];

/// How to show a figure, with JMF's and its twin's.
type Figure = (fn(f64) -> String, f64, f64);

pub fn program_names() -> Outcome<Vec<String>> {
    let mut names = Vec::new();
    for entry in source("programs").read_dir()? {
        names.extend(entry?.file_name().to_string_lossy().strip_suffix(".jmf").map(str::to_owned));
    }
    names.sort();
    Ok(names)
}

pub fn suite() -> Outcome<Suite> {
    let cases = cases("javac", against_java)?;
    Ok(Suite { name: "java", tables: vec![Table { title: "JMF against Java", header: JAVA_HEADER, cases }] })
}

pub fn cpp_suite() -> Outcome<Suite> {
    let cases = cases("g++", against_cpp)?;
    Ok(Suite { name: "cpp", tables: vec![Table { title: "JMF against C++", header: CPP_HEADER, cases }] })
}

fn cases(tool: &'static str, measure: fn(&Workshop, &str) -> Outcome<Measured>) -> Outcome<Vec<Case>> {
    let case = |name: String| Case::new(&name.clone(), tool, move |workshop| measure(workshop, &name));
    Ok(program_names()?.into_iter().map(case).collect())
}

fn against_java(workshop: &Workshop, name: &str) -> Outcome<Measured> {
    let [jmf, java] = run_with_twin(workshop, name, "java")?;
    let figures: [Figure; 3] = [
        (time, jmf.warm_seconds, java.warm_seconds),
        (time, jmf.process.seconds(), java.process.seconds()),
        (size, jmf.process.peak_bytes(), java.process.peak_bytes()),
    ];
    Ok(measured(name, JAVA_HEADER, figures))
}

fn against_cpp(workshop: &Workshop, name: &str) -> Outcome<Measured> {
    let [jmf, cpp] = run_with_twin(workshop, name, "cpp")?;
    let figures: [Figure; 2] =
        [(time, jmf.warm_seconds, cpp.warm_seconds), (size, jmf.process.peak_bytes(), cpp.process.peak_bytes())];
    Ok(measured(name, CPP_HEADER, figures))
}

fn run_with_twin(workshop: &Workshop, name: &str, extension: &str) -> Outcome<[Rounds; 2]> {
    let prepare = |extension| workshop.prepare(&source(&format!("programs/{name}.{extension}")));
    measure_twins(workshop.runs, [prepare("jmf")?, prepare(extension)?])
}

fn measured<const N: usize>(name: &str, header: &[&str], figures: [Figure; N]) -> Measured {
    let ratio_columns = (0..header.len()).filter(|&column| header[column] == "Ratio");
    Measured {
        rows: vec![row(name, figures.map(|(show, ours, theirs)| versus(show, ours, theirs)))],
        averaged: ratio_columns.zip(figures.map(|(_, ours, theirs)| ours / theirs)).collect(),
    }
}
