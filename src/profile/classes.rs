//! The part of a profile that is about data: classes, their slots, and collections of them.

use std::cmp::Reverse;

use jmf_diagnostics::{Span, Symbol};
use jmf_ir::{Applied, ClassId, ClassKind, Identity, Probes, Program, Value};
use jmf_runtime::tallies::{ClassTally, SlotTally, Tallies, ordered};
use jmf_typeck::Checker;

use super::format::{Affinity, ClassProfile, Collection, Order, Place, Profile, Range, SlotProfile};

/// Gives `Recording::layouts`.
pub fn describe(checker: &mut Checker, probes: &Probes, tallies: Tallies, profile: &mut Profile) -> Vec<ClassId> {
    let mut classes = Vec::new();
    for (&class, tally) in probes.classes.keys().zip(tallies.classes) {
        tally.visits.finish(tallies.pairs);
        let slots = &tallies.slots[tally.first_slot..];
        classes.push((class, class_profile(checker, probes, class, tally, slots, tallies.pairs)));
    }
    classes.sort_by_key(|(_, it)| (Reverse(it.accesses()), it.declared.file.clone(), it.declared.start));

    let mut collections: Vec<_> =
        classes.iter().filter_map(|(class, own)| collection(checker, *class, own.instances, &classes)).collect();
    collections.sort_by_key(|(_, collection)| Reverse(collection.rows.accesses()));
    classes.retain(|(class, it)| {
        let is_view = it.handle && collections.iter().any(|(rows, _)| rows == class) && it.generated;
        !is_view && (it.accesses() > 0 || it.instances > 0 && !it.generated)
    });
    let layouts = classes.iter().map(|it| it.0).chain(collections.iter().map(|it| it.0)).collect();
    profile.classes = classes.into_iter().map(|it| it.1).collect();
    profile.collections = collections.into_iter().map(|it| it.1).collect();
    layouts
}

fn class_profile(
    checker: &mut Checker,
    probes: &Probes,
    class: ClassId,
    tally: &ClassTally,
    slots: &[SlotTally],
    pairs: &[u64],
) -> ClassProfile {
    let (layout, declared, visits) = (checker.layout_of(class), checker.declared_at(class), &tally.visits);
    let (program, probed) = (checker.ir(), &probes.classes[&class]);
    let slots = probed.slots.iter().zip(slots).filter_map(|(&name, tally)| {
        let ty = probes.slot_type(program, class, name);
        (ty.is_some() || tally.reads + tally.writes > 0).then(|| slot_profile(program, name, ty, tally))
    });
    let all_pairs = (0..visits.paired_slots()).flat_map(|a| (a + 1..visits.paired_slots()).map(move |b| (a, b)));
    let mut together: Vec<_> = all_pairs
        .filter(|&(a, b)| pairs[visits.pair(a, b)] > 0)
        .map(|(a, b)| Affinity {
            slots: [a, b].map(|it| probed.slots[it].to_string()),
            visits: pairs[visits.pair(a, b)],
        })
        .collect();
    together.sort_by_key(|pair| Reverse(pair.visits));
    let sequential = if probed.identity == Identity::Value { 0 } else { visits.sequential };
    ClassProfile {
        name: layout.name.to_string(),
        declared: declared.or(program[class].span).map(|span| place(program, span)).unwrap_or_default(),
        generated: declared.is_none(),
        metaclass: layout.metaclass.to_string(),
        value: layout.is_value,
        handle: probed.identity == Identity::Handle,
        size: layout.size,
        instances: tally.instances,
        slots: slots.collect(),
        together,
        order: Order { visits: visits.count, sequential },
    }
}

fn slot_profile(program: &Program, name: Symbol, ty: Option<ClassId>, tally: &SlotTally) -> SlotProfile {
    let (min, max) = (tally.min, tally.max);
    let float = |number| f64::from_bits(ordered(number) as u64);
    let range = match ty.and_then(|ty| jmf_mop::number_type(program, ty)).filter(|_| min <= max) {
        Some(ClassId::FLOAT) => Some(Range::Float { min: float(min), max: float(max) }),
        Some(ClassId::BOOL) => Some(Range::Bool { min: min != 0, max: max != 0 }),
        Some(_) => Some(Range::Int { min, max }),
        None => None,
    };
    SlotProfile {
        name: name.to_string(),
        ty: program[ty.unwrap_or(ClassId::DYN)].name.to_string(),
        reads: tally.reads,
        writes: tally.writes,
        instances_set: tally.instances_set,
        range,
    }
}

/// A collection is the application of a metaclass to a profiled class. Its rows are used through a class of handles that
/// extends that one and refers to the collection; or, if that one is a value class, as copies.
fn collection(
    checker: &mut Checker,
    class: ClassId,
    instances: u64,
    classes: &[(ClassId, ClassProfile)],
) -> Option<(ClassId, Collection)> {
    let program = checker.ir();
    let ClassKind::Applied(Applied::Metaclass(_), args) = &program[class].kind else { return None };
    let is_users = |&arg: &Value| match arg {
        Value::Class(it) if jmf_mop::is_written_by_user(program, it) => Some(it),
        _ => None,
    };
    let element = args.first().and_then(is_users).filter(|_| instances > 0)?;
    let is_view = |&&(view, ref it): &&(ClassId, ClassProfile)| {
        let refers_to_it = program[view].layout.fields.iter().any(|&field| program[field].spec.ty == class);
        it.handle && refers_to_it && program[view].supers.contains(&element)
    };
    let view = classes.iter().find(is_view);
    let (rows, used) = view.or(classes.iter().find(|(it, own)| *it == element && own.value))?;
    let places = |class| checker.places_of_application(class).into_iter().map(|span| place(program, span)).collect();
    let mut collection = Collection {
        name: program[class].name.to_string(),
        arguments: args.iter().map(|&arg| argument(program, arg)).collect(),
        written: places(class),
        views_written: view.map(|&(view, _)| places(view)).unwrap_or_default(),
        instances,
        rows: ClassProfile { name: program[element].name.to_string(), generated: false, ..used.clone() },
    };
    if let Some(span) = checker.declared_at(element) {
        collection.rows.declared = place(checker.ir(), span);
    }
    Some((*rows, collection))
}

fn argument(program: &Program, value: Value) -> String {
    if let Value::Class(class) = value { program[class].name.to_string() } else { program.describe_value(value) }
}

fn place(program: &Program, span: Span) -> Place {
    let source = &program.sources[span.file];
    let position = source.position(span.start);
    Place { file: source.name.clone(), line: position.line, column: position.column, start: span.start, end: span.end }
}
