//! The programs of `programs/`, built with their own profiles, against their default builds.

use super::java::program_names;
use super::{Case, Measured, Suite, Table, row};
use crate::Outcome;
use crate::process::Invocation;
use crate::rounds::measure_twins;
use crate::table::{ratio, time, versus};
use crate::workshop::{Workshop, source};

const HEADER: &[&str] = &["Program", "Guided, warm", "Default, warm", "Ratio", "Profiled run against default"];
const RATIO_COLUMN: usize = 3;

pub fn suite() -> Outcome<Suite> {
    let case =
        |name: String| Case::new(&format!("guided_{name}"), "cc", move |workshop| against_default(workshop, &name));
    let cases = program_names()?.into_iter().map(case).collect();
    let table = Table { title: "A profile-guided build against the default one", header: HEADER, cases };
    Ok(Suite { name: "guided", tables: vec![table] })
}

fn against_default(workshop: &Workshop, name: &str) -> Outcome<Measured> {
    let program = source(&format!("programs/{name}.jmf"));
    let [profile, product] = ["json", "guided"].map(|extension| workshop.product(&program).with_extension(extension));
    let jmf = |command| Invocation::new(&workshop.jmf).arg(command).arg(&program);
    let recording = jmf("profile").arg("--format").arg("json").arg("-o").arg(&profile).run()?;
    jmf("build").arg("--profile").arg(&profile).arg("-o").arg(&product).run()?;

    let [guided, default] = measure_twins(workshop.runs, [Invocation::new(product), workshop.prepare(&program)?])?;
    let overhead = vec![ratio(recording.seconds / default.process.seconds())];
    Ok(Measured {
        rows: vec![row(name, [versus(time, guided.warm_seconds, default.warm_seconds), overhead])],
        averaged: vec![(RATIO_COLUMN, guided.warm_seconds / default.warm_seconds)],
    })
}
