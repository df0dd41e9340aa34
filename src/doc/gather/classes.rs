//! A class as its hooks have left it, with the words of its source.

use std::collections::{BTreeMap, HashMap, HashSet};

use jmf_diagnostics::{Span, Symbol};
use jmf_ir::ClassId;
use jmf_typeck::{Checker, NameKind, PublicMember};

use crate::commands::portrait;
use crate::doc::model::{Class, Entry, Inheritance, Kind, Link};

const MOST_PICTURES: usize = 3;

pub struct Classes {
    /// Those that have a page, by the places of their names.
    public: BTreeMap<Span, ClassId>,
    /// The members of all classes as they are written.
    written: HashMap<Span, Entry>,
    has_library: bool,
    subclasses: HashMap<Span, Vec<Link>>,
    instances: HashMap<Span, Vec<Link>>,
    /// The classes that have a layout, by their declaration.
    uses: HashMap<Span, Vec<ClassId>>,
    /// What every class object has.
    protocol: HashSet<Symbol>,
}

impl Classes {
    pub fn new(
        checker: &mut Checker,
        public: BTreeMap<Span, ClassId>,
        written: HashMap<Span, Entry>,
        has_library: bool,
    ) -> Self {
        let protocol = checker.public_members(ClassId::CLASS).iter().map(|member| member.name).collect();
        let (subclasses, instances, uses) = (HashMap::new(), HashMap::new(), HashMap::new());
        let mut classes = Self { public, written, has_library, subclasses, instances, uses, protocol };
        for class in classes.public.values().copied().collect::<Vec<_>>() {
            checker.ensure_layout(class);
            let (own, metaclass) = (link(checker, class), checker.ir()[class].metaclass);
            for parent in classes.supers(checker, class).into_iter().filter_map(|it| checker.declared_at(it)) {
                classes.subclasses.entry(parent).or_default().push(own.clone());
            }
            if let Some(place) = checker.declared_at(metaclass).filter(|_| metaclass != ClassId::CLASS) {
                classes.instances.entry(place).or_default().push(own);
            }
        }
        for (place, class) in checker.described_classes() {
            classes.uses.entry(place).or_default().push(class);
        }
        classes
    }

    /// Does nothing to an entry that is no class.
    pub fn complete(&self, checker: &mut Checker, entry: &mut Entry) {
        let Some(&class) = self.public.get(&entry.place) else { return };
        let is_library = checker.sources()[entry.place.file].is_library;
        if is_library && entry.signature.contains(" _") {
            entry.signature = self.public_header(checker, class);
        }
        if checker.is_metaclass(class) {
            entry.kind = Kind::Metaclass;
        }
        let mut all = checker.public_members(class);
        // Each metaclass inherits those of `Class`, and some of the library's take what only the library can make.
        let is_idle = |it: &PublicMember| {
            it.owner == ClassId::CLASS && class != it.owner || is_library && it.signature.contains(":_")
        };
        all.retain(|it| it.kind != NameKind::Constructor || !is_idle(it));
        let slots: HashSet<_> = all.iter().filter(|it| it.kind == NameKind::Slot).map(|it| it.name.as_str()).collect();
        let is_generic = !entry.type_parameters.is_empty();
        let uses = self.uses.get(&entry.place).filter(|_| entry.kind == Kind::Class && !(is_library && is_generic));
        let uses = uses.into_iter().flatten().take(MOST_PICTURES);
        let pictures = uses.filter_map(|&it| portrait(checker, it, |slot| slots.contains(slot))).collect();

        // A constructor is called by the name of this class, whichever declares it.
        let is_own = |it: &PublicMember| {
            it.owner == class || it.kind == NameKind::Constructor || !self.is_known(checker, it.owner)
        };
        let (own, inherited): (Vec<_>, Vec<_>) = all.into_iter().partition(is_own);
        let mut members: Vec<_> = own.into_iter().map(|member| self.member(entry, class, member)).collect();
        members.sort_by_key(|member| member.kind);
        let mut of_class_object = checker.public_members(checker.ir()[class].metaclass);
        of_class_object.retain(|it| it.kind != NameKind::Constructor && !self.protocol.contains(&it.name));
        of_class_object.retain(|it| self.is_known(checker, it.owner));
        entry.class = Some(Box::new(Class {
            members,
            inherited: by_owner(checker, inherited),
            of_class_object: by_owner(checker, of_class_object),
            subclasses: self.subclasses.get(&entry.place).cloned().unwrap_or_default(),
            instances: self.instances.get(&entry.place).cloned().unwrap_or_default(),
            pictures,
        }));
    }

    fn member(&self, of: &Entry, class: ClassId, member: PublicMember) -> Entry {
        let PublicMember { name, signature, declared, is_made, .. } = member;
        let blank = || Entry { comment: String::new(), lead: String::new(), class: None, ..of.clone() };
        let written = declared.and_then(|place| self.written.get(&place).cloned()).unwrap_or_else(blank);
        let (kind, name, signature) = match member.kind {
            NameKind::Constant => (Kind::Value, name.to_string(), signature),
            NameKind::Constructor => {
                let parameters = signature.find('(').zip(signature.rfind(')')).map_or("()", |(a, b)| &signature[a..=b]);
                (Kind::Constructor, "new".into(), format!("{}{parameters}", of.name))
            }
            kind => {
                let kind = if kind == NameKind::Slot { Kind::Slot } else { Kind::Operation };
                // A hook may make a slot const, and leave the rest of it as it is.
                let gains_const = signature.starts_with("const ") && !written.signature.contains("const ");
                let is_as_written = !is_made && member.owner == class;
                let as_written = || match gains_const {
                    true => written.signature.replacen(&format!("{name}:"), &format!("const {name}:"), 1),
                    false => written.signature.clone(),
                };
                (kind, name.to_string(), if is_as_written { as_written() } else { signature })
            }
        };
        Entry { name, kind, signature, is_made, ..written }
    }

    /// Whether readers can look the class up: here, or in the library's own site. Others' members count as their heirs'.
    fn is_known(&self, checker: &mut Checker, class: ClassId) -> bool {
        checker.declared_at(class).is_some_and(|place| {
            let is_elsewhere = !self.has_library && checker.sources()[place.file].is_library;
            self.public.contains_key(&place) || is_elsewhere && !checker.class_name(class).as_str().starts_with('_')
        })
    }

    /// The nearest that are known, apart from `Obj`.
    fn supers(&self, checker: &mut Checker, class: ClassId) -> Vec<ClassId> {
        let (mut nearest, mut covered) = (Vec::new(), HashSet::from([class, ClassId::OBJ]));
        for ancestor in checker.ir()[class].order.clone() {
            if !covered.contains(&ancestor) && self.is_known(checker, ancestor) {
                covered.extend(&checker.ir()[ancestor].order);
                nearest.push(ancestor);
            }
        }
        nearest
    }

    /// Without the names that are private to the library.
    fn public_header(&self, checker: &mut Checker, class: ClassId) -> String {
        let mut header = format!("class {}", checker.class_name(class));
        let metaclass = checker.ir()[class].metaclass;
        if metaclass != ClassId::CLASS && self.is_known(checker, metaclass) {
            header += &format!(" metaclass {}", checker.class_name(metaclass));
        }
        match &self.supers(checker, class)[..] {
            [] => header,
            supers => format!("{header} extends {}", checker.ir().type_names(supers)),
        }
    }
}

fn link(checker: &mut Checker, class: ClassId) -> Link {
    (checker.class_name(class).to_string(), checker.declared_at(class))
}

/// Each name once.
fn by_owner(checker: &mut Checker, members: Vec<PublicMember>) -> Vec<Inheritance> {
    let mut owners: BTreeMap<ClassId, BTreeMap<&str, Option<Span>>> = BTreeMap::new();
    for member in members {
        owners.entry(member.owner).or_default().entry(member.name.as_str()).or_insert(member.declared);
    }
    let mut owners: Vec<_> = owners.into_iter().collect();
    // A class has more ancestors than any of them has, so this puts the nearest first.
    owners.sort_by_key(|&(owner, _)| std::cmp::Reverse(checker.ir()[owner].order.len()));
    let inheritance = |(owner, members): (_, BTreeMap<&str, _>)| Inheritance {
        from: link(checker, owner),
        members: members.into_iter().map(|(name, place)| (name.to_owned(), place)).collect(),
    };
    owners.into_iter().map(inheritance).collect()
}
