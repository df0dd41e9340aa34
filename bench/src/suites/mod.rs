//! A suite is a list of tables, and a table a list of cases that each give rows.

mod collections;
mod compile;
mod dynamic;
mod editor;
mod formats;
mod guided;
mod hooks;
mod io;
mod java;
mod prototypes;
mod reflection;
mod regex;
mod rows;
mod systems;
mod tuning;
mod vectors;

use crate::Outcome;
use crate::table::{self, Row};
use crate::workshop::{Workshop, is_installed};

pub struct Suite {
    pub name: &'static str,
    tables: Vec<Table>,
}

struct Table {
    title: &'static str,
    header: &'static [&'static str],
    cases: Vec<Case>,
}

type Measure = Box<dyn Fn(&Workshop) -> Outcome<Measured>>;

struct Case {
    name: String,
    /// Without this tool, the case is skipped.
    tool: &'static str,
    measure: Measure,
}

struct Measured {
    rows: Vec<Row>,
    /// The ratios whose geometric means end the table, each with its column.
    averaged: Vec<(usize, f64)>,
}

pub fn all() -> Outcome<Vec<Suite>> {
    Ok(vec![
        java::suite()?,
        java::cpp_suite()?,
        guided::suite()?,
        hooks::suite(),
        collections::suite(),
        rows::suite(),
        tuning::suite(),
        vectors::suite(),
        dynamic::suite(),
        prototypes::suite(),
        systems::suite(),
        io::suite(),
        formats::suite(),
        regex::suite(),
        compile::suite(),
        reflection::suite(),
        editor::suite(),
    ])
}

impl Case {
    fn new(name: &str, tool: &'static str, measure: impl Fn(&Workshop) -> Outcome<Measured> + 'static) -> Self {
        Self { name: name.into(), tool, measure: Box::new(measure) }
    }
}

impl From<Vec<Row>> for Measured {
    fn from(rows: Vec<Row>) -> Self {
        Self { rows, averaged: Vec::new() }
    }
}

fn row<const N: usize>(label: &str, groups: [Row; N]) -> Row {
    [label.to_owned()].into_iter().chain(groups.into_iter().flatten()).collect()
}

impl Suite {
    fn cases(&self) -> impl Iterator<Item = &Case> {
        self.tables.iter().flat_map(|table| &table.cases)
    }

    pub fn has_case(&self, name: &str) -> bool {
        self.cases().any(|case| case.name == name)
    }

    pub fn case_names(&self) -> String {
        self.cases().map(|case| case.name.as_str()).collect::<Vec<_>>().join(" ")
    }

    /// Prints the tables of the cases that `names` asks for, and counts those that failed.
    pub fn run(&self, workshop: &Workshop, names: &[String]) -> usize {
        let is_wanted =
            |case: &&Case| names.is_empty() || names.iter().any(|name| name == self.name || *name == case.name);
        let mut failures = 0;
        for table in &self.tables {
            let mut results = Vec::new();
            for case in table.cases.iter().filter(is_wanted) {
                if !is_installed(case.tool) {
                    eprintln!("{}: skipped, because {} is not installed", case.name, case.tool);
                    continue;
                }
                eprintln!("{}", case.name);
                match (case.measure)(workshop) {
                    Ok(measured) => results.push(measured),
                    Err(error) => {
                        eprintln!("{} FAILED: {error}", case.name);
                        failures += 1;
                    }
                }
            }
            table.print(&results);
        }
        failures
    }
}

impl Table {
    fn print(&self, results: &[Measured]) {
        let mut rows: Vec<_> = results.iter().flat_map(|measured| measured.rows.clone()).collect();
        let averaged = || results.iter().flat_map(|measured| &measured.averaged);
        if averaged().next().is_some() {
            let mean = |column| {
                let ratios: Vec<_> = averaged().filter(|(at, _)| *at == column).map(|&(_, ratio)| ratio).collect();
                if ratios.is_empty() { String::new() } else { table::ratio(table::geometric_mean(&ratios)) }
            };
            let label = format!("Geometric mean of {}", results.len());
            rows.push(row(&label, [(1..self.header.len()).map(mean).collect()]));
        }
        if !rows.is_empty() {
            println!("### {}\n\n{}", self.title, table::markdown(self.header, &rows));
        }
    }
}
