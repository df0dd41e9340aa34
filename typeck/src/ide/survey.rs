//! What the commands that describe a checked program ask about its classes.

use indexmap::IndexSet;
use jmf_diagnostics::{Span, Symbol};
use jmf_ir::{Applied, ClassId, ClassKind, KnownClass, KnownFunction, Stage, Value};
use jmf_mop::World;

use crate::Checker;
use crate::classes::mirror_scope;
use crate::comptime::Answer;
use crate::items::{Entity, KERNEL_PACKAGE};

impl Checker {
    /// The classes that have a declaration or were made by compile-time code, with their places, in source order.
    pub fn described_classes(&mut self) -> Vec<(Span, ClassId)> {
        let mut classes = Vec::new();
        for id in self.program.classes.indices() {
            let class = &self.program[id];
            let is_written = matches!(class.kind, ClassKind::Plain | ClassKind::Applied(Applied::Generic(_), _));
            if is_written && !class.is_generic && self.classes.package(id).is_none() {
                classes.extend(self.declared_at(id).or(self.program[id].span).map(|span| (span, id)));
            }
        }
        classes.sort();
        classes
    }

    pub fn class_name(&self, class: ClassId) -> Symbol {
        self.program[class].name
    }

    pub fn is_metaclass(&self, class: ClassId) -> bool {
        self.program.is_metaclass(class)
    }

    /// The name in the class's declaration. A class that a hook made has none.
    pub fn declared_at(&mut self, class: ClassId) -> Option<Span> {
        self.decl_of(class).map(|decl| decl.name.span)
    }

    /// Whether the class has a layout, which is worked out now if nothing needed it before.
    pub fn ensure_layout(&mut self, class: ClassId) -> bool {
        self.finish(class).is_ok() && self.program[class].stage == Stage::Finished
    }

    /// The slots that a program can read, with their types as the typing hooks give them.
    pub fn logical_slots(&mut self, class: ClassId) -> Vec<(Symbol, ClassId)> {
        let names: IndexSet<_> = self.slot_names(class).into_iter().collect();
        let typed = |name| match self.type_of_get(class, name, None) {
            Answer::Type(ty) => Some((name, ty)),
            Answer::Refused | Answer::Failed => None,
        };
        names.into_iter().filter(|name| !jmf_mop::is_hidden(name.as_str())).filter_map(typed).collect()
    }

    /// Graphviz text for the root file's classes, or `None` after an error.
    pub fn file_diagram(&mut self, title: &str) -> Option<String> {
        let scope = self.items[self.items.root()?].scope;
        let objects = mirror_scope(self, scope).ok()?;
        self.diagram(title, objects)
    }

    /// The kernel's model of itself. Its numbers, strings and errors would only crowd that out.
    pub fn kernel_diagram(&mut self) -> Option<String> {
        let &Entity::Package(_, scope) = self.items.in_prelude(KERNEL_PACKAGE)? else {
            return None;
        };
        let (all, element) = (mirror_scope(self, scope).ok()?, self.program.known_class(KnownClass::NamedElement));
        let mut objects = self.program.heap.elements(all)?;
        objects.retain(|&object| match object {
            Value::Class(class) => {
                let is_table = matches!(self.program[class].kind, ClassKind::Applied(..));
                class == ClassId::OBJ || is_table || self.is_subtype(class, element) && class != ClassId::NULL
            }
            _ => false,
        });
        let objects = self.program.heap.list(&objects);
        self.diagram("Kernel", objects)
    }

    fn diagram(&mut self, title: &str, objects: Value) -> Option<String> {
        let args = [self.program.heap.string(title), objects];
        let walker = self.known_function(KnownFunction::Diagram, &[]);
        let text = self.run(walker, &args, self.here(), "drawing the diagram")?;
        self.program.heap.text(text)
    }
}
