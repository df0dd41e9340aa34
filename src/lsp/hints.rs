//! Inlay hints: the types that are inferred, and the accesses that are not static.

use std::collections::{BTreeMap, HashSet};

use jmf_diagnostics::Span;
use jmf_optimize::Resolution;
use lsp_types::{InlayHint, InlayHintKind, InlayHintTooltip};
use serde_json::Value;

use super::brackets::is_in_name;
use super::costs::{Access, Programs};
use super::documents::Document;
use super::jobs::{Event, Job};
use super::navigation::markdown;
use super::{Reply, places};

/// In bytes. The types of a larger program do not wait for the optimiser, if the editor can be told to ask again.
const QUICKLY_OPTIMISED: usize = 128 << 10;

pub fn hints(job: &Job, params: &Value) -> Reply<Vec<InlayHint>> {
    let document = job.workspace.document(params)?;
    let Some(mut checker) = job.load(document) else { return Ok(Vec::new()) };
    let within = document.span(checker.root_file(), &params["range"])?;
    checker.check_around(&[within]);
    let typed = |(name, ty): (Span, _)| InlayHint {
        kind: Some(InlayHintKind::TYPE),
        ..hint(document, name.end, format!(":{ty}"))
    };
    let mut hints: Vec<_> = checker.inferred_types(within).into_iter().map(typed).collect();

    let mut accesses = optimised_accesses(job, document);
    let known: HashSet<_> = accesses.iter().map(|access| access.start).collect();
    let on_dyn = checker.dyn_accesses().into_iter().filter(|it| it.file == within.file && !known.contains(&it.start));
    accesses.extend(on_dyn.map(|Span { start, end, .. }| Access {
        start,
        end,
        resolution: Resolution::Dynamic,
        verdict: "The receiver is a `Dyn`.".into(),
    }));
    // `x += 1` is two accesses, and gets the hint of the worse.
    accesses.sort_by_key(|access| access.resolution);
    let slow = accesses.iter().filter(|access| access.resolution != Resolution::Static);
    let by_place: BTreeMap<_, _> = slow.map(|access| (end_of_name(document.text(), access), access)).collect();
    hints.extend(by_place.range(within.start..=within.end).map(|(&offset, access)| InlayHint {
        tooltip: Some(InlayHintTooltip::MarkupContent(markdown(access.verdict.clone()))),
        padding_left: Some(true),
        ..hint(document, offset, access.resolution.name().into())
    }));
    hints.sort_by_key(|hint| hint.position);
    Ok(hints)
}

fn optimised_accesses(job: &Job, document: &Document) -> Vec<Access> {
    let programs = Programs::with(job, document);
    if programs.size <= QUICKLY_OPTIMISED || !job.workspace.editor.refreshes_hints || programs.are_analysed() {
        return programs.costs(job).accesses;
    }
    let work = move |job: &Job| {
        programs.costs(job);
        job.send(Event::CostsKnown);
    };
    Job { ticket: job.workspace.revision.clone(), ..job.clone() }.spawn(work, |_, _| None);
    Vec::new()
}

/// The place of a set reaches to the end of its value. An operator or an index has no name.
fn end_of_name(text: &str, access: &Access) -> u32 {
    let written = text.get(access.start as usize..access.end as usize).unwrap_or_default();
    match written.len() - written.trim_start_matches(is_in_name).len() {
        0 => access.end,
        length => access.start + length as u32,
    }
}

fn hint(document: &Document, offset: u32, label: String) -> InlayHint {
    InlayHint {
        position: places::position(document.source(), offset),
        label: label.into(),
        kind: None,
        text_edits: None,
        tooltip: None,
        padding_left: None,
        padding_right: None,
        data: None,
    }
}
