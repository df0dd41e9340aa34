//! Renaming. The renamed program is checked too, and every name in it must mean what it meant before.

use jmf_diagnostics::{Diagnostic, Edit, FileId, Id, Span, Symbol};
use jmf_ir::ClassId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::inquiry::Inquiry;
use super::notes::Referent;
use super::occurrences::{Binding, Occurrence, Role};
use crate::code::Source;
use crate::{Checker, SourcePath};

/// An error is the reason for a refusal, as a sentence for the user.
type Verdict<T> = Result<T, String>;

impl Inquiry<'_> {
    /// The name at this offset, if it can have another.
    pub fn prepare_rename(&self, path: &SourcePath, offset: u32, is_local: bool) -> Verdict<(Checker, Vec<Span>)> {
        let mut checker = self.load();
        let at = checker.renamed_name(path, offset)?;
        checker.check_spellings(at, is_local);
        let namesakes = checker.namesakes(checker.sources().text(at).into());
        let places = checker.places_to_rename(at, &namesakes)?;
        Ok((checker, places))
    }

    /// The places that get the new name, in order, with the checker that knows their files.
    pub fn rename(&self, path: &SourcePath, offset: u32, new: &str, is_local: bool) -> Verdict<(Checker, Vec<Span>)> {
        let names = jmf_grammar::names_in(FileId::default(), new);
        let is_reserved = matches!(new, "_" | "Self" | "StaticSelf");
        if !matches!(names[..], [Span { start: 0, end, .. }] if end as usize == new.len()) || is_reserved {
            return Err(format!("'{new}' is not a name, or is a keyword"));
        }
        let mut checker = self.load();
        let at = checker.renamed_name(path, offset)?;
        let (old, new) = (Symbol::from(checker.sources().text(at)), Symbol::from(new));
        let before = Snapshot::take(&mut checker, is_local.then_some(at), [old, new]);
        let mut places = checker.places_to_rename(at, &before.occurrences)?;
        if old == new {
            return Ok((checker, places));
        }
        checker.refuse_strings(new, at, &before.occurrences)?;
        loop {
            let shift = Shift { places: &places, old, new };
            let edits: Vec<_> = places.iter().map(|&span| Edit { span, text: new.to_string() }).collect();
            let mut renamed = self.load_with(&checker.edited_texts(&edits));
            let after = Snapshot::take(&mut renamed, is_local.then(|| shift.span(at)), [old, new]);
            let errors = after.errors_beyond(&before, &shift);
            let followers = checker.followers(&before, &shift, &errors);
            if followers.is_empty() {
                return match errors.first() {
                    Some(error) => Err(format!(
                        "that would give an error at {}: {}",
                        renamed.sources().place(error.span),
                        error.message
                    )),
                    None => after.refuse_captures(&before, &shift, &renamed).map(|()| (checker, places)),
                };
            }
            places.extend(followers);
            places.sort();
            places.dedup();
        }
    }
}

impl Checker {
    fn renamed_name(&self, path: &SourcePath, offset: u32) -> Verdict<Span> {
        self.file_of(path).and_then(|file| self.name_at(file, offset)).ok_or_else(|| "there is no name here".into())
    }

    fn places_to_rename(&self, at: Span, namesakes: &[Occurrence]) -> Verdict<Vec<Span>> {
        let subject = namesakes.iter().find(|it| it.span == at).ok_or("there is no name here")?;
        let name = subject.name;
        match subject.binding {
            Binding::Declared(declared) if !self.is_library(declared) => {}
            Binding::Declared(_) if subject.is_declaration => {
                return Err(format!("'{name}' overrides a member of the library"));
            }
            Binding::Declared(_) => return Err(format!("'{name}' belongs to the library")),
            Binding::Made(class) => {
                let string = self.strings_in_face(class, name).first().map(|&it| self.sources().place(it));
                let origin = string.map(|place| format!(", from the string at {place}")).unwrap_or_default();
                return Err(format!("'{name}' has no declaration: a hook makes it{origin}"));
            }
            Binding::Dynamic => {
                return Err(format!("'{name}' is a member of a Dyn, which only the running program knows"));
            }
            Binding::Unknown => return Err(format!("'{name}' has no declaration in the program's files")),
        }
        self.refuse_strings(name, at, namesakes)?;
        let is_member = matches!(subject.role, Role::Slot | Role::Operation);
        for other in namesakes.iter().filter(|it| is_member && it.name == name && it.role == subject.role) {
            let reason = match other.binding {
                Binding::Dynamic => "its receiver is a Dyn",
                Binding::Unknown if !self.has_known_receiver(other.span) => "an error hides its receiver",
                _ => continue,
            };
            return Err(format!(
                "the '{name}' at {} may mean this one too, but {reason}",
                self.sources().place(other.span)
            ));
        }
        Ok(namesakes.iter().filter(|it| it.name == name && it.binding == subject.binding).map(|it| it.span).collect())
    }

    fn has_known_receiver(&self, name: Span) -> bool {
        !matches!(self.notes.referent_at(name), None | Some(Referent::Slot { class: ClassId::UNKNOWN }))
    }

    fn refuse_strings(&self, name: Symbol, at: Span, namesakes: &[Occurrence]) -> Verdict<()> {
        let Some(subject) = namesakes.iter().find(|it| it.span == at && !it.role.is_local()) else { return Ok(()) };
        let declarations = namesakes.iter().filter(|it| it.is_declaration && it.binding == subject.binding);
        let is_member = matches!(subject.role, Role::Slot | Role::Operation | Role::NamedValue);
        match self.string_that_names(name, &declarations.map(|it| it.span).collect::<Vec<_>>(), is_member) {
            Some(string) => {
                Err(format!("a hook or reflection names '{name}' in a string, at {}", self.sources().place(string)))
            }
            None => Ok(()),
        }
    }

    /// What has the old name only because the renamed declaration has, as these errors show: members that a hook passes
    /// on, and the parameters by which a pattern finds slots.
    fn followers(&self, before: &Snapshot, shift: &Shift, errors: &[&Diagnostic]) -> Vec<Span> {
        let left = || {
            before.occurrences.iter().filter(|it| it.name == shift.old && shift.places.binary_search(&it.span).is_err())
        };
        let failed: FxHashSet<_> = errors.iter().map(|error| error.span).collect();
        let is_passed_on =
            |it: &&Occurrence| matches!(it.binding, Binding::Made(_)) && failed.contains(&shift.span(it.span));
        let mut bindings: FxHashSet<_> = left().filter(is_passed_on).map(|it| it.binding).collect();
        if bindings.is_empty() && errors.iter().any(|error| error.id == Id::UnknownSlot) {
            for template in self.templates.ids() {
                if let Source::Constructor(constructor) = &self.templates[template].source
                    && let Span { file, start, end } = constructor.span
                    && shift.places.iter().any(|it| it.file == file && (start..end).contains(&it.start))
                {
                    bindings.extend(constructor.params.iter().map(|param| Binding::Declared(param.name.span)));
                }
            }
        }
        left().filter(|it| bindings.contains(&it.binding)).map(|it| it.span).collect()
    }
}

/// What the old and the new name mean in a program, and its errors.
struct Snapshot {
    occurrences: Vec<Occurrence>,
    errors: Vec<Diagnostic>,
}

impl Snapshot {
    /// Only one unit can see a local.
    fn take(checker: &mut Checker, local: Option<Span>, [old, new]: [Symbol; 2]) -> Snapshot {
        match local {
            Some(local) => checker.check_around(&[local]),
            None => checker.check_all(),
        }
        let errors = checker.take_diagnostics().into_iter().filter(Diagnostic::is_error).collect();
        let mut occurrences = checker.namesakes(old);
        if new != old {
            occurrences.extend(checker.namesakes(new));
        }
        Snapshot { occurrences, errors }
    }

    fn errors_beyond(&self, before: &Snapshot, shift: &Shift) -> Vec<&Diagnostic> {
        let known: FxHashSet<_> = before.errors.iter().map(|error| (shift.span(error.span), error.id)).collect();
        self.errors.iter().filter(|error| !known.contains(&(error.span, error.id))).collect()
    }

    fn refuse_captures(&self, before: &Snapshot, shift: &Shift, renamed: &Checker) -> Verdict<()> {
        let now: FxHashMap<_, _> = self.occurrences.iter().map(|it| (it.span, it.binding)).collect();
        for occurrence in &before.occurrences {
            let expected = match occurrence.binding {
                Binding::Declared(declared) => Binding::Declared(shift.span(declared)),
                Binding::Made(class) => Binding::Made(shift.span(class)),
                Binding::Dynamic | Binding::Unknown => continue,
            };
            let (span, sources) = (shift.span(occurrence.span), renamed.sources());
            let other = match now.get(&span) {
                Some(&binding) if binding == expected => continue,
                Some(&Binding::Declared(declared)) => format!("the one at {}", sources.place(declared)),
                _ => "something else".into(),
            };
            return Err(format!("the '{}' at {} would then mean {other}", sources.text(span), sources.place(span)));
        }
        Ok(())
    }
}

/// Where places go when names are replaced.
struct Shift<'a> {
    /// In order.
    places: &'a [Span],
    old: Symbol,
    new: Symbol,
}

impl Shift<'_> {
    fn span(&self, Span { file, start, end }: Span) -> Span {
        let first = self.places.partition_point(|it| it.file < file);
        let moved = |offset: u32| {
            let count = self.places.partition_point(|it| (it.file, it.end) <= (file, offset)) - first;
            (offset as usize + count * self.new.as_str().len() - count * self.old.as_str().len()) as u32
        };
        Span { file, start: moved(start), end: moved(end) }
    }
}
