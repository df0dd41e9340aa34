//! Guesses at what a wrong name should have been.

use jmf_diagnostics::Symbol;

/// Longer names are not compared, and nor are more candidates, so that a hint never costs much.
const LONGEST_NAME: usize = 64;
const MOST_CANDIDATES: usize = 2_000;

pub(crate) fn suggestion(wrong: Symbol, candidates: impl IntoIterator<Item = Symbol>) -> Option<String> {
    let lower = wrong.as_str().to_lowercase();
    let tolerance = (lower.chars().count() + 1) / 3;
    let candidates = candidates.into_iter().take(MOST_CANDIDATES).filter(|&name| name != wrong);
    let (_, best) = candidates
        .map(|name| name.as_str())
        .filter(|name| !jmf_mop::is_hidden(name) && name.len() <= LONGEST_NAME && name.len().abs_diff(lower.len()) <= 4)
        .map(|name| (strsim::osa_distance(&lower, &name.to_lowercase()), name))
        .filter(|&(distance, _)| distance <= tolerance && distance < lower.chars().count())
        .min()?;
    Some(format!("did you mean '{best}'?"))
}

/// What a note of this file would have the user do.
pub(crate) enum Advice<'a> {
    Write(&'a str),
    Import(&'a str),
}

pub(crate) fn advice_in(note: &str) -> Option<Advice<'_>> {
    let between = |start, end| note.strip_prefix(start)?.strip_suffix(end);
    let ours = between("JMF writes this as ", "").filter(|ours| ours.chars().all(char::is_alphanumeric));
    (between("did you mean '", "'?").or(ours).map(Advice::Write)).or(between("add: import '", "';").map(Advice::Import))
}

/// Where no name is close, a short list of the right ones still helps.
pub(crate) fn few_slots(slots: Vec<Symbol>) -> Option<String> {
    const MOST_LISTED: usize = 8;
    let names = slots.iter().map(|slot| slot.as_str()).filter(|name| !jmf_mop::is_hidden(name));
    let names: Vec<_> = names.collect::<indexmap::IndexSet<_>>().into_iter().collect();
    (1..=MOST_LISTED).contains(&names.len()).then(|| format!("its slots are: {}", names.join(", ")))
}

/// For names that other languages use, and names that need an import.
pub(crate) fn for_unknown_name(wrong: Symbol) -> Option<String> {
    let ours = match wrong.as_str() {
        "int" | "long" | "Integer" | "Long" => "Int",
        "double" | "float" | "Double" => "Float",
        "boolean" | "bool" | "Boolean" => "Bool",
        "String" | "string" | "char" => "Str",
        "Object" | "Any" => "Obj",
        "void" | "Void" | "Unit" => "Null",
        "this" => "self",
        "nil" | "None" | "undefined" => "null",
        "List" => "[T]",
        "ArrayList" | "Vector" => "VectorOf(T)",
        "Map" | "HashMap" => "TableOf(K,V)",
        "Set" | "HashSet" => "SetOf(T)",
        "StringBuilder" => "StrBuilder",
        "Exception" | "RuntimeException" => "Error",
        "System" | "console" => "println(…)",
        "Math" | "sqrt" | "abs" | "min" | "max" | "pow" => "a send to a number, as in x.sqrt() or a.max(b)",
        "strict" => return Some("to make a file strict, 'strict;' must come before everything else in it".into()),
        "Override" => return Some("an override needs no mark: leave it out".into()),
        name => return missing_import(name),
    };
    Some(format!("JMF writes this as {ours}"))
}

fn missing_import(name: &str) -> Option<String> {
    let declares = |line: &str| {
        let rest = line.strip_prefix("class ").unwrap_or(line).strip_prefix(name);
        rest.is_some_and(|rest| rest.starts_with([' ', '(', '[']))
    };
    let mut public = jmf_stdlib::modules().iter().filter(|it| !it.is_implicit() && it.name.matches('/').count() == 1);
    let module = public.find(|module| module.text.lines().any(declares))?;
    Some(format!("add: import '{}';", module.name.trim_end_matches(".jmf")))
}

/// For operations that other languages' collections and strings have.
pub(crate) fn our_operations(wrong: Symbol) -> &'static [&'static str] {
    match wrong.as_str() {
        "size" | "len" | "count" => &["length"],
        "toString" => &["asString"],
        "hashCode" => &["hash"],
        "getClass" => &["of"],
        "get" | "charAt" => &["at"],
        "push" | "append" => &["add"],
        "pop" => &["removeLast"],
        "containsKey" | "has" | "includes" => &["contains"],
        "getOrDefault" => &["atOr"],
        "toUpperCase" => &["toUpper"],
        "toLowerCase" => &["toLower"],
        "first" => &["head"],
        "reduce" => &["fold"],
        _ => &[],
    }
}
