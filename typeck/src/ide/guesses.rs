//! What a name means that the checker has not noted, as in a statement that does not parse.

use jmf_diagnostics::Span;
use jmf_grammar::ast::Name;
use jmf_ir::ClassId;

use super::notes::Referent;
use super::occurrences::{Binding, Meaning, Reader, Role, Shape};
use crate::items::{Definition, Entity, Env};

const UNKNOWN: Meaning = (Role::Unknown, Binding::Unknown);

impl Reader<'_> {
    pub fn guess(&mut self, position: usize) -> Meaning {
        let name = self.name(position);
        let text = &self.checker.sources()[self.file].text;
        let (before, after) = (text[..name.span.start as usize].trim_end(), &text[name.span.end as usize..]);
        let shape = if after.starts_with('(') { Shape::Operation(None) } else { Shape::Slot };
        let qualifier = |mark| {
            let end = before.strip_suffix(mark)?.trim_end_matches('?').trim_end().len() as u32;
            Some(position.checked_sub(1).filter(|&last| self.names[last].end == end))
        };
        if let Some(package) = qualifier("::") {
            return package.and_then(|package| self.in_package(package, name)).unwrap_or(UNKNOWN);
        }
        match qualifier(".").filter(|_| !before.ends_with("..")) {
            Some(receiver) => {
                let is_on_self = before.ends_with("self.") || before.ends_with("super.");
                self.member(receiver, is_on_self, name, shape)
            }
            None if ["var", "const", "let"].iter().any(|word| before.rsplit([' ', '\n']).next() == Some(word)) => {
                (Role::Local, Binding::Declared(name.span))
            }
            None => self.bare(name, shape).unwrap_or(UNKNOWN),
        }
    }

    fn bare(&mut self, name: Name, shape: Shape) -> Option<Meaning> {
        let holds = |(param, scope): &&(Name, Span)| {
            param.symbol == name.symbol && (scope.start..scope.end).contains(&name.span.start)
        };
        let type_param = self.scoped.iter().filter(holds).map(|(param, _)| param.span).max();
        if let Some(declared) = self.checker.notes.local_in_scope(name).max(type_param) {
            return Some(self.local(declared));
        }
        let member =
            self.enclosing_class(name).and_then(|class| self.checker.inherited_member(class, name.symbol, shape));
        if let Some(declared) = member {
            return Some((shape.role(), Binding::Declared(declared)));
        }
        self.definition(name).map(|it| (self.checker.role_of(&it.entity), Binding::Declared(it.span)))
    }

    fn definition(&self, name: Name) -> Option<Definition> {
        let items = &self.checker.items;
        let module = items.module_of(self.file)?;
        items.find_visible(&Env::new(module, items[module].scope), name.symbol).cloned()
    }

    fn in_package(&self, package: usize, name: Name) -> Option<Meaning> {
        let Entity::Package(_, scope) = self.definition(self.name(package))?.entity else { return None };
        let found = self.checker.items.definitions(scope).get(&name.symbol)?;
        Some((self.checker.role_of(&found.entity), Binding::Declared(found.span)))
    }

    fn enclosing_class(&self, name: Name) -> Option<ClassId> {
        let range = &self.checker.errand.outline(self.file)?.unit_at(name.span.start).range;
        let &(start, class) = self.classes.get(self.classes.partition_point(|&(start, _)| start < range.start))?;
        range.contains(&start).then_some(class)
    }

    fn member(&mut self, receiver: Option<usize>, is_on_self: bool, name: Name, shape: Shape) -> Meaning {
        let receiver = receiver.map(|position| self.name(position));
        if let Some(Entity::Class(decl)) = receiver.and_then(|it| self.definition(it)).map(|it| it.entity)
            && self.checker.families.enum_values(self.checker.items[decl].class).is_some()
        {
            return (Role::NamedValue, self.checker.value_binding(self.checker.items[decl].class, name.symbol));
        }
        let class = if is_on_self { self.enclosing_class(name) } else { receiver.and_then(|it| self.type_of(it)) };
        let binding = match (class.map(|class| self.checker.upper_class(class)), shape) {
            (None | Some(ClassId::UNKNOWN), _) => {
                self.only_member(name, shape).map_or(Binding::Unknown, Binding::Declared)
            }
            (Some(class @ ClassId::DYN), _) | (Some(class), Shape::Slot) => {
                self.checker.member_binding(class, name.symbol, shape)
            }
            (Some(class), _) => {
                self.checker.inherited_member(class, name.symbol, shape).map_or(Binding::Unknown, Binding::Declared)
            }
        };
        (shape.role(), binding)
    }

    fn type_of(&mut self, variable: Name) -> Option<ClassId> {
        if let Some(local) = self.checker.notes.local_in_scope(variable) {
            let &Referent::Local { ty, .. } = self.checker.notes.referent_at(local)? else { return None };
            return Some(ty);
        }
        let Entity::Global(global) = self.definition(variable)?.entity else { return None };
        Some(self.checker.global_type(global))
    }

    /// The declaration of a member, if no other class has one of its name.
    fn only_member(&self, name: Name, shape: Shape) -> Option<Span> {
        let mut all =
            self.checker.items.class_decls().flat_map(|it| self.checker.declared_members(it, name.symbol, shape));
        all.next().filter(|_| all.next().is_none())
    }
}
