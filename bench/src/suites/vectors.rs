//! Loops over rows against their twins in C++: with the same instructions, and with all that this machine has.

use super::{Case, Measured, Suite, Table, row};
use crate::Outcome;
use crate::process::Invocation;
use crate::rounds::measure_twins;
use crate::table::{time, versus};
use crate::workshop::{Workshop, source};

const PROGRAMS: [&str; 5] = ["n_body", "dot_product", "dot_product_in_lanes", "filter_and_sum", "histogram"];
const MAPPINGS: [&str; 2] = ["by_column", "by_block"];
/// What `jmf build` assumes of a processor.
const BASELINE: &str = if cfg!(target_arch = "x86_64") { "-march=x86-64-v2" } else { "-march=armv8-a" };
/// As in JMF, a square root sets no `errno`, and a product is rounded before it is added.
const FLAGS: [&str; 4] = ["-O3", "-std=c++20", "-fno-math-errno", "-ffp-contract=off"];

pub fn suite() -> Suite {
    let case = |program, mapping| {
        Case::new(&format!("{program}_{mapping}"), "g++", move |workshop| against_cpp(workshop, program, mapping))
    };
    let table = Table {
        title: "Loops over rows against C++",
        header: &["Program", "JMF", "C++", "Ratio", "JMF, native", "C++, native", "Ratio"],
        cases: PROGRAMS.into_iter().flat_map(|program| MAPPINGS.map(|mapping| case(program, mapping))).collect(),
    };
    Suite { name: "vectors", tables: vec![table] }
}

fn against_cpp(workshop: &Workshop, program: &str, mapping: &str) -> Outcome<Measured> {
    let name = format!("{program}_{mapping}");
    let (ours, theirs) = (source(&format!("vectors/{name}.jmf")), source(&format!("vectors/{program}.cpp")));
    let built = |compiler: Invocation, variant: &str| -> Outcome<Invocation> {
        let product = workshop.product(&ours).with_added_extension(variant);
        compiler.arg("-o").arg(&product).run()?;
        Ok(Invocation::new(product))
    };
    let jmf = |cpu| built(Invocation::new(&workshop.jmf).arg("build").arg(&ours).arg("--target-cpu").arg(cpu), cpu);
    let cpp = |machine| {
        let compiler = FLAGS.into_iter().fold(Invocation::new("g++"), Invocation::arg);
        built(compiler.arg(machine).arg(format!("-D{}", mapping.to_uppercase())).arg(&theirs), machine)
    };
    let sides = [jmf("generic")?, cpp(BASELINE)?, jmf("native")?, cpp("-march=native")?];
    let [jmf, cpp, native_jmf, native_cpp] = measure_twins(workshop.runs, sides)?.map(|side| side.warm_seconds);
    Ok(Measured {
        rows: vec![row(&name, [versus(time, jmf, cpp), versus(time, native_jmf, native_cpp)])],
        averaged: vec![(3, jmf / cpp), (6, native_jmf / native_cpp)],
    })
}
