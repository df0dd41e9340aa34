//! What the pages show.

use jmf_diagnostics::{FileId, Span, Symbol};

pub struct Module {
    pub name: String,
    pub group: Group,
    /// Only the prelude and the kernel have more than one.
    pub files: Vec<File>,
}

/// In the order of the index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    Implicit,
    Own,
    Dependencies,
    /// Of the library's modules.
    Parts,
}

pub struct File {
    pub id: FileId,
    pub comment: String,
    pub entries: Vec<Entry>,
}

/// A declaration, or a member.
#[derive(Clone)]
pub struct Entry {
    pub name: String,
    pub kind: Kind,
    /// Its name in the source; for a member that has none there, its class's. Names are looked up from this file.
    pub place: Span,
    pub signature: String,
    pub type_parameters: Vec<Symbol>,
    pub comment: String,
    /// A comment that stands alone in front of it, and so is about those that follow too.
    pub lead: String,
    pub is_made: bool,
    pub class: Option<Box<Class>>,
}

/// In the order of a page.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Class,
    Metaclass,
    Value,
    Constructor,
    Slot,
    Operation,
    Constant,
    Variable,
}

#[derive(Clone)]
pub struct Class {
    pub members: Vec<Entry>,
    pub inherited: Vec<Inheritance>,
    /// What its metaclass adds to the class object.
    pub of_class_object: Vec<Inheritance>,
    pub subclasses: Vec<Link>,
    /// For a metaclass, the classes that have it.
    pub instances: Vec<Link>,
    /// In SVG. A generic class has one for each of its first uses.
    pub pictures: Vec<String>,
}

#[derive(Clone)]
pub struct Inheritance {
    pub from: Link,
    pub members: Vec<Link>,
}

/// A name, and the place of its declaration, which the site may or may not have.
pub type Link = (String, Option<Span>);

impl Module {
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.files.iter().flat_map(|file| &file.entries)
    }

    pub fn comment(&self) -> &str {
        match (self.group, self.name.as_str()) {
            (Group::Implicit, "kernel") => "Objects, classes, the meta-object protocol and the errors.",
            (Group::Implicit, _) => "Numbers, text, collections, the console and the everyday metaclasses.",
            _ => &self.files[0].comment,
        }
    }
}

impl Entry {
    pub fn members(&self) -> &[Entry] {
        self.class.as_ref().map_or(&[], |class| &class.members)
    }
}

impl Group {
    pub fn title(self) -> &'static str {
        match self {
            Self::Implicit => "Without an import",
            Self::Own => "Modules",
            Self::Dependencies => "From dependencies",
            Self::Parts => "Parts of modules",
        }
    }
}

impl Kind {
    /// For one, and as a heading.
    pub fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Class => ("class", "Classes"),
            Self::Metaclass => ("metaclass", "Metaclasses"),
            Self::Value => ("value", "Values"),
            Self::Constructor => ("constructor", "Constructors"),
            Self::Slot => ("slot", "Slots"),
            Self::Operation => ("operation", "Operations"),
            Self::Constant => ("constant", "Constants"),
            Self::Variable => ("variable", "Variables"),
        }
    }
}
