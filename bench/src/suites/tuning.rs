//! How near `jmf tune` comes to the best layout that was found by hand.

use std::fs;
use std::path::{Path, PathBuf};

use super::{Case, Measured, Suite, Table, row};
use crate::Outcome;
use crate::process::{Invocation, in_turns};
use crate::table::{time, versus};
use crate::workshop::{Workshop, source};

const PROGRAMS: [&str; 5] = ["particles", "accounts", "flock", "catalogue", "forest"];

pub fn suite() -> Suite {
    let case = |name| Case::new(name, "patch", move |workshop| against_hand(workshop, name));
    let table = Table {
        title: "The pick of jmf tune against the best layout found by hand, in processor time",
        header: &["Program", "As written", "Tuned", "By hand", "Ratio", "Tuning took", "Pick"],
        cases: PROGRAMS.map(case).into(),
    };
    Suite { name: "tuning", tables: vec![table] }
}

fn against_hand(workshop: &Workshop, name: &str) -> Outcome<Measured> {
    let program = source(&format!("tuning/{name}.jmf"));
    let tuning = Invocation::new(&workshop.jmf).arg("tune").arg(&program).arg("--format").arg("json").run()?;
    let winner = &serde_json::from_str::<serde_json::Value>(&tuning.out)?["winner"];
    let picked = workshop.write(&format!("{name}.diff"), winner["diff"].as_str().unwrap_or_default())?;
    let changes = winner["changes"].as_array().into_iter().flatten().filter_map(|change| change.as_str());

    let tuned = patched(workshop, &program, &picked, "tuned")?;
    let by_hand = patched(workshop, &program, &source(&format!("tuning/{name}_by_hand.diff")), "by_hand")?;
    let sides = [workshop.prepare(&program)?, workshop.prepare(&tuned)?, workshop.prepare(&by_hand)?];
    let all = in_turns(5 * workshop.runs, sides, Invocation::run)?;
    if all.iter().any(|side| side.0[0].out != all[0].0[0].out) {
        return Err("the outputs differ".into());
    }
    let [written, tuned, by_hand] =
        all.map(|side| side.0.iter().map(|run| run.processor_seconds).fold(f64::INFINITY, f64::min));
    let rest = vec![format!("{:.0} s", tuning.processor_seconds), changes.collect::<Vec<_>>().join("; ")];
    Ok(vec![row(name, [vec![time(written)], versus(time, tuned, by_hand), rest])].into())
}

fn patched(workshop: &Workshop, program: &Path, diff: &Path, suffix: &str) -> Outcome<PathBuf> {
    let name = format!("{}_{suffix}.jmf", program.file_stem().unwrap_or_default().display());
    let copy = workshop.write(&name, &fs::read_to_string(program)?)?;
    Invocation::new("patch").arg(&copy).arg(diff).run()?;
    Ok(copy)
}
