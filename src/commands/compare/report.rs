//! A comparison as a table, and as JSON.

use jmf_diagnostics::printable;
use serde_json::json;

use super::{Comparison, Variant};
use crate::output::{Align::*, columns, milliseconds, size};

const JSON_VERSION: u32 = 1;

pub fn text(comparison: &Comparison) -> String {
    let mut rows =
        vec![[comparison.varied, "time", "ratio", "peak memory", "allocated", "instance", ""].map(String::from)];
    for Variant { name, trial } in &comparison.variants {
        rows.push(match trial {
            Ok(trial) => [
                name.clone(),
                milliseconds(trial.seconds()),
                format!("{:.2}", comparison.ratio(trial)),
                size(trial.peak_bytes),
                size(trial.allocated_bytes),
                size(trial.instance_bytes),
                String::new(),
            ],
            Err(why) => [name, "-", "-", "-", "-", "-", why].map(String::from),
        });
    }
    let table = columns("", [Left, Right, Right, Right, Right, Right, Left], &rows);
    format!("{table}\n{}\n", printable(&verdict(comparison).1))
}

pub fn json(comparison: &Comparison) -> String {
    let reference = comparison.measured().next().and_then(|(_, first)| first.output);
    let variants = comparison.variants.iter().map(|Variant { name, trial }| match trial {
        Ok(trial) => json!({
            "name": name,
            "seconds": trial.seconds(),
            "ratio": comparison.ratio(trial),
            "runs": trial.times,
            "processorSeconds": trial.processor_seconds,
            "peakBytes": trial.peak_bytes,
            "allocatedBytes": trial.allocated_bytes,
            "instanceBytes": trial.instance_bytes,
            "sameOutput": trial.output == reference && !trial.output_varies,
        }),
        Err(why) => json!({ "name": name, "error": why }),
    });
    let document = json!({
        "version": JSON_VERSION,
        "class": comparison.class,
        "varied": comparison.varied,
        "variants": variants.collect::<Vec<_>>(),
        "outputs": verdict(comparison).0,
    });
    format!("{document}\n")
}

/// What became of the outputs, in a word and in a sentence.
pub fn verdict(comparison: &Comparison) -> (&'static str, String) {
    let ran: Vec<_> = comparison.measured().collect();
    let [(first, reference), others @ ..] = &ran[..] else { return ("uncompared", "No variant ran.".into()) };
    let differing = others.iter().filter(|(_, trial)| trial.output != reference.output);
    let differing: Vec<_> = differing.map(|(name, _)| *name).collect();
    if ran.iter().any(|(_, trial)| trial.output_varies) {
        ("vary", "The output changes from run to run, so it cannot be compared.".into())
    } else if others.is_empty() {
        ("uncompared", "Only one variant ran, so there is no output to compare.".into())
    } else if differing.is_empty() {
        ("agree", "The outputs agree.".into())
    } else {
        let names = differing.join(" and ");
        ("differ", format!("The outputs differ: {names} printed something other than {first} did."))
    }
}
