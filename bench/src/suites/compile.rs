//! How long compiling and starting take, and how they grow.

use std::path::Path;

use super::{Case, Measured, Suite, Table, row};
use crate::process::{Invocation, Series, in_turns};
use crate::table::{Row, size, time, versus};
use crate::workshop::{Workshop, source};
use crate::{Outcome, generate};

/// A start takes under a millisecond, so it needs many more runs to show its best.
const STARTS_A_RUN: u32 = 100;
const LINES: usize = 10_000;

pub fn suite() -> Suite {
    let growth = |noun: &'static str, count, generate: fn(usize) -> String| {
        let name = noun.split(' ').next().unwrap_or(noun);
        Case::new(name, "cc", move |workshop| growth(workshop, noun, count, generate))
    };
    let tables = vec![
        Table {
            title: "Starting and compiling",
            header: &["Measure", "JMF", "Baseline", "Ratio"],
            cases: vec![
                Case::new("start", "cc", start),
                Case::new("hello", "javac", hello),
                Case::new("generated", "javac", generated),
                Case::new("mixed", "javac", mixed),
                Case::new("cached", "cc", cached),
            ],
        },
        Table {
            title: "Ten times the size",
            header: &["Measure", "Time, 10×", "Time, 1×", "Ratio", "Memory, 10×", "Memory, 1×", "Ratio"],
            cases: vec![
                growth("lines", LINES, generate::jmf_lines),
                growth("classes", 500, generate::classes),
                growth("accesses", 2_000, generate::accesses),
                growth("attributes of `Columns`", 200, |count| generate::attributes("Columns", count)),
                growth("attributes of `Sparse`", 200, |count| generate::attributes("Sparse", count)),
                Case::new("live_heap", "cc", live_heap),
            ],
        },
    ];
    Suite { name: "compile", tables }
}

fn start(workshop: &Workshop) -> Outcome<Measured> {
    let (jmf, c) = (source("compile/hello.jmf"), source("compile/hello.c"));
    let sides = [workshop.prepare(&jmf)?, workshop.prepare(&c)?];
    let [ours, theirs] = in_turns(workshop.runs.saturating_mul(STARTS_A_RUN), sides, Invocation::run)?;
    let bytes = |source| workshop.product(source).metadata().map(|file| file.len() as f64);
    let rows = vec![
        row("Hello, world: running, against C", [versus(time, ours.seconds(), theirs.seconds())]),
        row("Hello, world: executable, against C", [versus(size, bytes(&jmf)?, bytes(&c)?)]),
    ];
    Ok(rows.into())
}

fn hello(workshop: &Workshop) -> Outcome<Measured> {
    against_javac(workshop, "Hello, world", &source("compile/hello.jmf"), &source("compile/hello.java"))
}

fn generated(workshop: &Workshop) -> Outcome<Measured> {
    let jmf = workshop.write("generated.jmf", &generate::jmf_lines(LINES))?;
    let java = workshop.write("generated.java", &generate::java_twin(LINES))?;
    against_javac(workshop, &format!("{LINES} lines"), &jmf, &java)
}

/// Copies of the benchmark programs, each in a file of its own. They are nearly all loops, and take too long to run.
fn mixed(workshop: &Workshop) -> Outcome<Measured> {
    let names = super::java::program_names()?;
    let (mut imports, mut java_files, mut lines) = (String::new(), Vec::new(), 0);
    for (copy, name) in names.iter().cycle().enumerate() {
        let read = |extension| std::fs::read_to_string(source(&format!("programs/{name}.{extension}")));
        let (jmf, java) = (read("jmf")?, read("java")?.replace("Main", &format!("Main{copy}")));
        workshop.write(&format!("part{copy}.jmf"), &jmf)?;
        imports += &format!("import 'part{copy}';\n");
        java_files.push(workshop.write(&format!("Main{copy}.java"), &java)?);
        lines += jmf.lines().count() + 1;
        if lines >= LINES {
            break;
        }
    }
    let javac = java_files[1..].iter().fold(workshop.javac(&java_files[0]), Invocation::arg);
    compare_with_javac(workshop, &format!("{LINES} lines of loops"), &workshop.write("mixed.jmf", &imports)?, javac)
}

fn cached(workshop: &Workshop) -> Outcome<Measured> {
    let generated = workshop.write("generated.jmf", &generate::jmf_lines(LINES))?;
    let mut rows = Vec::new();
    for (label, program) in
        [("Hello, world".into(), source("compile/hello.jmf")), (format!("{LINES} lines"), generated)]
    {
        let run = workshop.jmf_run_cached(&program);
        run.run()?;
        let [run, check] = in_turns(workshop.runs, [run, workshop.jmf_check(&program)], Invocation::run)?;
        let label = format!("{label}: `jmf run` again, against `jmf check`");
        rows.push(row(&label, [versus(time, run.seconds(), check.seconds())]));
    }
    Ok(rows.into())
}

fn against_javac(workshop: &Workshop, label: &str, jmf: &Path, java: &Path) -> Outcome<Measured> {
    let (ours, theirs) = (workshop.prepare(jmf)?.run()?.out, workshop.prepare(java)?.run()?.out);
    if ours != theirs {
        return Err(format!("JMF prints {ours:?}, but Java {theirs:?}").into());
    }
    compare_with_javac(workshop, label, jmf, workshop.javac(java))
}

fn compare_with_javac(workshop: &Workshop, label: &str, jmf: &Path, javac: Invocation) -> Outcome<Measured> {
    let sides = [workshop.jmf_check(jmf), workshop.jmf_build(jmf), javac];
    let [check, build, javac] = in_turns(workshop.runs, sides, Invocation::run)?.map(|series| series.seconds());
    let line = |command, own| row(&format!("{label}: `jmf {command}`, against javac"), [versus(time, own, javac)]);
    Ok(vec![line("check", check), line("build", build)].into())
}

fn growth(workshop: &Workshop, noun: &str, count: usize, generate: fn(usize) -> String) -> Outcome<Measured> {
    let large = workshop.write("large.jmf", &generate(10 * count))?;
    let small = workshop.write("small.jmf", &generate(count))?;
    let mut rows = Vec::new();
    for (name, command) in [("check", Workshop::jmf_check as fn(&Workshop, &Path) -> _), ("build", Workshop::jmf_build)]
    {
        let sides = [command(workshop, &large), command(workshop, &small)];
        let label = format!("{count} {noun}: `jmf {name}`");
        rows.push(growth_row(&label, in_turns(workshop.runs, sides, Invocation::run)?));
    }
    Ok(rows.into())
}

fn live_heap(workshop: &Workshop) -> Outcome<Measured> {
    let program = workshop.prepare(&source("compile/live_heap.jmf"))?;
    let series = in_turns(workshop.runs, [program.clone().arg("20000000"), program.arg("2000000")], Invocation::run)?;
    Ok(vec![growth_row("2000000 live objects: running", series)].into())
}

fn growth_row(label: &str, [large, small]: [Series; 2]) -> Row {
    row(label, [versus(time, large.seconds(), small.seconds()), versus(size, large.peak_bytes(), small.peak_bytes())])
}
