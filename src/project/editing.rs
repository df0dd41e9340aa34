//! Adds a dependency to the manifest or takes one out, and leaves the rest of the text as the user wrote it.

use super::Project;
use super::manifest::{Dependency, MANIFEST, Manifest, TomlFile, setting};
use super::paths::shown;
use super::source::Source;
use super::sync::{Pins, Turn};
use crate::failure::{Failure, Outcome};
use crate::replace;

const HEADER: &str = "[dependencies]";

/// Without a source, it removes the dependency. Nothing is changed unless all that is then needed can be fetched.
pub fn set_dependency(project: &Project, name: &str, source: Option<Source>) -> Outcome {
    let (turn, path) = (Turn::take(project), project.root.join(MANIFEST));
    let mut file = TomlFile::read(&path).map_err(Failure::Environment)?;
    let mut wanted = Manifest::parse(&file).map_err(Failure::Environment)?;
    let earlier = wanted.dependencies.remove(name);
    if earlier.is_none() && source.is_none() {
        return Err(Failure::Environment(format!("{} has no dependency {name}", file.name)));
    }
    let dependency = source.map(|source| Dependency { source, overrides: earlier.is_some_and(|it| it.overrides) });
    file.content.text = edited(&file.content.text, name, dependency.as_ref().map(|it| entry(name, it)));
    wanted.dependencies.extend(dependency.map(|it| (name.to_owned(), it)));
    // TOML has other ways to write a table, in which the edit by lines goes wrong.
    if Manifest::parse(&file).ok().as_ref() != Some(&wanted) {
        let message = format!("cannot edit {}, whose dependencies are not one to a line under {HEADER}", file.name);
        return Err(Failure::Environment(message));
    }
    turn.sync_with(wanted, Pins::Kept)?;
    replace::write(&shown(&path), &file.content.encoding.encode(&file.content.text))
}

fn entry(name: &str, Dependency { source, overrides }: &Dependency) -> String {
    let mut settings: Vec<_> = source.settings().into_iter().map(|(key, value)| setting(key, value)).collect();
    settings.extend(overrides.then(|| "override = true".into()));
    let quote = if name.is_ascii() { "" } else { "\"" };
    format!("{quote}{name}{quote} = {{ {} }}", settings.join(", "))
}

fn edited(text: &str, name: &str, entry: Option<String>) -> String {
    let mut lines: Vec<_> = text.lines().collect();
    let is_header = |line: &&str| line.replace([' ', '\t'], "").starts_with(HEADER);
    if entry.is_some() && !lines.iter().any(is_header) {
        lines.extend(lines.last().filter(|last| !last.is_empty()).map(|_| "").into_iter().chain([HEADER]));
    }
    let start = lines.iter().position(is_header).map_or(lines.len(), |header| header + 1);
    let length = lines[start..].iter().take_while(|line| !line.trim_start().starts_with('[')).count();
    let table = &lines[start..start + length];
    let has_name =
        |line: &&str| line.split_once('=').is_some_and(|(key, _)| key.trim().trim_matches(['"', '\'']) == name);
    let is_entry = |line: &&str| !line.trim().is_empty() && !line.trim_start().starts_with('#');
    let end = start + table.iter().rposition(is_entry).map_or(0, |last| last + 1);
    let place = table.iter().position(has_name).map_or(end..end, |line| start + line..start + line + 1);
    lines.splice(place, entry.as_deref());
    lines.iter().flat_map(|line| [line, "\n"]).collect()
}
