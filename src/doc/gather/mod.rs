//! Puts the outlines of a checked program's files together into modules.

mod classes;

use std::collections::{BTreeMap, HashMap, HashSet};

use jmf_diagnostics::{FileId, Span};
use jmf_typeck::Checker;

use super::Subject;
use super::addresses::mentions;
use super::model::{Entry, File, Group, Kind, Module};
use super::outline::Outline;
use crate::pipeline::Compilation;
use classes::Classes;

pub fn modules(Compilation { checker, loader, .. }: &mut Compilation, subject: &Subject) -> Vec<Module> {
    let (mut modules, mut members) = (BTreeMap::<_, Vec<File>>::new(), HashMap::new());
    for id in checker.source_files() {
        let source = &checker.sources()[id];
        let outline = Outline::of(id, source);
        members.extend(outline.members.into_iter().map(|member| (member.place, member)));
        if let Some(key) = subject.module_of(source, loader) {
            let file = File { id, comment: outline.comment, entries: outline.declarations };
            modules.entry(key).or_default().push(file);
        }
    }
    let by_place: HashMap<_, _> = checker.classes_by_declaration().into_iter().collect();
    for file in modules.values_mut().flatten() {
        file.entries.retain_mut(|entry| match by_place.get(&entry.place) {
            _ if !entry.name.starts_with('_') || !checker.sources()[file.id].is_library => true,
            // The language has syntax for these, as in `[T]`.
            Some(&class) if !checker.class_name(class).as_str().starts_with(['_', '?']) => {
                entry.name = checker.class_name(class).to_string();
                entry.signature = entry.name.clone();
                true
            }
            _ => false,
        });
    }
    let entries = modules.values().flatten().flat_map(|file| &file.entries);
    let public = entries.filter_map(|entry| Some((entry.place, *by_place.get(&entry.place)?))).collect();
    let classes = Classes::new(checker, public, members, subject.is_library());
    for entry in modules.values_mut().flatten().flat_map(|file| &mut file.entries) {
        classes.complete(checker, entry);
        add_inferred_type(checker, entry);
    }
    let mut modules: Vec<_> = modules.into_iter().map(|((group, name), files)| Module { name, group, files }).collect();
    drop_inner_workings(checker, &mut modules);
    modules
}

fn add_inferred_type(checker: &mut Checker, entry: &mut Entry) {
    let head = entry.signature.split(" =").next().unwrap_or_default();
    if matches!(entry.kind, Kind::Constant | Kind::Variable)
        && !head.contains(':')
        && let Some(ty) = checker.type_of_top_level(entry.place.file, entry.name.as_str().into())
    {
        entry.signature.insert_str(head.len(), &format!(":{ty}"));
    }
}

/// Of a part that serves another module, only what the public signatures lead to is for users. Empty modules go too.
fn drop_inner_workings(checker: &Checker, modules: &mut Vec<Module>) {
    let is_library = |&file: &FileId| checker.sources()[file].is_library;
    let imported: HashSet<_> =
        checker.source_files().into_iter().filter(is_library).flat_map(|it| checker.files_imported_by(it)).collect();
    let is_inner = |module: &Module| module.group == Group::Parts && imported.contains(&module.files[0].id);
    for module in modules.iter_mut().filter(|module| module.group == Group::Parts && !is_inner(module)) {
        module.group = Group::Own;
    }
    let (inner, outer): (Vec<_>, Vec<_>) = modules.iter().partition(|module| is_inner(module));
    let mut unreached: HashMap<Span, _> =
        inner.into_iter().flat_map(Module::entries).map(|it| (it.place, it)).collect();
    let mut pending: Vec<_> = outer.into_iter().flat_map(Module::entries).map(|entry| (entry, false)).collect();
    while let Some((entry, is_inner)) = pending.pop() {
        let places = |entry| mentions(checker, entry).into_iter().map(|(_, place)| place);
        // Following an inner class's members to other files would bring in all the machinery.
        let of_members = entry.members().iter().flat_map(places).filter(|it| !is_inner || it.file == entry.place.file);
        pending.extend(places(entry).chain(of_members).filter_map(|it| Some((unreached.remove(&it)?, true))));
    }
    let unreached: HashSet<_> = unreached.into_keys().collect();
    for Module { files, group, .. } in modules.iter_mut() {
        files.iter_mut().for_each(|file| file.entries.retain(|entry| !unreached.contains(&entry.place)));
        files.retain(|file| !file.entries.is_empty() || *group == Group::Own && !file.comment.is_empty());
    }
    modules.retain(|module| !module.files.is_empty());
    modules.sort_by(|a, b| (a.group, &a.name).cmp(&(b.group, &b.name)));
}
