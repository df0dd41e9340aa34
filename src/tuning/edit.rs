//! Changes to the source, made in memory only.

use std::ops::Range;

use jmf_diagnostics::Span;
use jmf_grammar::ast::{self, Member};
use serde::Deserialize;

use super::imports::{self, Placement};
use super::program::{ClassPlace, Draft, File, Program, WrittenType};

/// The cases of `Edit` in `std/tuning/edits`.
#[derive(Clone, Deserialize)]
#[serde(tag = "type")]
pub enum Edit {
    SetMetaclass {
        owner: ClassPlace,
        text: String,
    },
    Annotate {
        owner: ClassPlace,
        slot: String,
        text: String,
    },
    Retype {
        owner: ClassPlace,
        slot: String,
        text: String,
    },
    /// Puts a declaration behind that of the class.
    Declare {
        owner: ClassPlace,
        text: String,
    },
    /// Replaces a type wherever it is written.
    Rewrite {
        written: WrittenType,
        text: String,
    },
}

pub struct Splice {
    pub range: Range<usize>,
    pub text: String,
}

/// All edits refer to the files as they were read. Where two meet, the later one counts.
pub fn apply(program: &Program, edits: &[Edit], placement: Placement) -> Result<Draft, String> {
    let mut by_file: Vec<Vec<(Splice, &Edit)>> = program.files.iter().map(|_| Vec::new()).collect();
    for edit in edits {
        for (file, splice) in edit.splices(program)? {
            by_file[file].retain(|(earlier, cause)| !(splice.overlaps(earlier) || edit.supersedes(cause)));
            by_file[file].push((splice, edit));
        }
    }
    let texts = program.files.iter().zip(by_file).map(|(file, splices)| {
        let code: Vec<_> = splices.iter().map(|(_, edit)| edit.text()).collect();
        let imports = imports::needed_by(&code, file, program, placement);
        spliced(&file.text, imports.into_iter().chain(splices.into_iter().map(|(splice, _)| splice)).collect())
    });
    Ok(Draft(texts.collect()))
}

/// The splices are apart. Insertions at one place keep their order.
pub fn spliced(text: &str, mut splices: Vec<Splice>) -> String {
    splices.sort_by_key(|splice| (splice.range.start, splice.range.end));
    let (mut result, mut done) = (String::new(), 0);
    for Splice { range, text: new } in splices {
        result.extend([&text[done..range.start], &new]);
        done = range.end;
    }
    result + &text[done..]
}

pub fn range(span: Span) -> Range<usize> {
    span.start as usize..span.end as usize
}

impl Splice {
    pub fn insert(at: usize, text: String) -> Self {
        Self { range: at..at, text }
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.range.start < other.range.end && other.range.start < self.range.end
            || (&self.range, &self.text) == (&other.range, &other.text)
    }
}

impl Edit {
    fn text(&self) -> &str {
        match self {
            Self::SetMetaclass { text, .. }
            | Self::Annotate { text, .. }
            | Self::Retype { text, .. }
            | Self::Declare { text, .. }
            | Self::Rewrite { text, .. } => text,
        }
    }

    /// Whether both insert something that there can be only one of.
    fn supersedes(&self, earlier: &Self) -> bool {
        match (self, earlier) {
            (Self::SetMetaclass { owner, .. }, Self::SetMetaclass { owner: other, .. }) => owner == other,
            (Self::Declare { text, .. }, Self::Declare { text: other, .. }) => text == other,
            _ => false,
        }
    }

    /// Each with the index of its file.
    fn splices(&self, program: &Program) -> Result<Vec<(usize, Splice)>, String> {
        let class_at = |owner| program.class_at(owner).ok_or("the class has no declaration");
        let (file, splice) = match self {
            Self::Rewrite { written, text } => return Ok(rewrites(program, written, text)),
            Self::SetMetaclass { owner, text } => {
                let (file, class) = class_at(owner)?;
                (file, metaclass_clause(class, &program.files[file], text))
            }
            Self::Annotate { owner, slot, text } => {
                let (file, class) = class_at(owner)?;
                let start = start_of_modifiers(&program.files[file].text, attribute(class, slot)?.name.span);
                (file, Splice::insert(start, format!("@{text} ")))
            }
            Self::Retype { owner, slot, text } => {
                let (file, class) = class_at(owner)?;
                let span = program.files[file].tree.exprs[attribute(class, slot)?.ty].span;
                (file, Splice { range: range(span), text: text.clone() })
            }
            Self::Declare { owner, text } => {
                let (file, class) = class_at(owner)?;
                (file, Splice::insert(class.span.end as usize, format!("\n\n{text}")))
            }
        };
        Ok(vec![(file, splice)])
    }
}

fn rewrites(program: &Program, wanted: &WrittenType, text: &str) -> Vec<(usize, Splice)> {
    let in_file = |(index, file): (usize, &File)| {
        let places = file.applications().filter(|(_, written)| written == wanted);
        places.map(|(span, _)| (index, Splice { range: range(span), text: text.into() })).collect::<Vec<_>>()
    };
    program.files.iter().enumerate().flat_map(in_file).collect()
}

fn metaclass_clause(class: &ast::Class, file: &File, metaclass: &str) -> Splice {
    let (range, keyword) = match class.metaclass {
        Some(written) => (range(file.tree.exprs[written].span), ""),
        None => (clause_place(class, &file.text), " metaclass "),
    };
    let gap = if file.text[range.end..].starts_with(char::is_alphabetic) { " " } else { "" };
    Splice { range, text: format!("{keyword}{metaclass}{gap}") }
}

/// After the name, and after the type parameters if there are any.
fn clause_place(class: &ast::Class, text: &str) -> Range<usize> {
    let mut end = class.name.span.end as usize;
    if !class.type_params.is_empty() {
        let mut depth = 0;
        let closes_list = |letter| {
            depth += i32::from(letter == '(') - i32::from(letter == ')');
            letter == ')' && depth == 0
        };
        end += text[end..].find(closes_list).map_or(0, |bracket| bracket + 1);
    }
    end..end
}

fn attribute<'a>(class: &'a ast::Class, slot: &str) -> Result<&'a ast::Attribute, String> {
    let members = class.members.iter().map(|member| if let Member::Private(inner) = member { inner } else { member });
    let mut attributes = members.filter_map(|member| if let Member::Attribute(it) = member { Some(it) } else { None });
    let found = attributes.find(|attribute| attribute.name.symbol.as_str() == slot);
    found.ok_or_else(|| format!("{} does not declare '{slot}'", class.name.symbol))
}

/// Annotations stand in front of `private` and `const`.
fn start_of_modifiers(text: &str, name: Span) -> usize {
    let before = ["const", "private"].iter().fold(&text[..name.start as usize], |before, modifier| {
        before.trim_end_matches([' ', '\t']).strip_suffix(modifier).unwrap_or(before)
    });
    before.len()
}
