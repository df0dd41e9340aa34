//! Evaluates a declaration whose metaclass has a say: makes the class object, and reads back what it holds.

use std::sync::Arc;

use jmf_diagnostics::{Id, Symbol};
use jmf_ir::{Access, Applied, Attribute, ClassId, ClassKind, Code, Operation, TemplateId, Value};

use crate::Checker;

impl Checker {
    pub(super) fn evaluate_declaration(&mut self, class: ClassId) -> Option<()> {
        if !self.progress(class).is_adopted {
            self.construct_class(class)?;
            self.assign_class_slots(class)?;
        }
        let name = self.get_slot(class, "name")?;
        if let Some(name) = self.program.heap.text(name).filter(|name| !name.is_empty()) {
            self.program[class].name = name.into();
        }
        self.read_supers(class)?;
        self.add_declared_operations(class)?;
        self.read_members(class)
    }

    fn construct_class(&mut self, class: ClassId) -> Option<()> {
        let (metaclass, span) = (self.program[class].metaclass, self.declaration_span(class));
        if self.finish_class(metaclass).is_err() {
            let message =
                format!("the metaclass {} needs {} to exist first", self.name_of(metaclass), self.name_of(class));
            self.error(Id::Cycle, span, message);
            return None;
        }
        if let Some(operation) = self.program[metaclass].missing_operation {
            let message = format!(
                "the metaclass {} has no instances: its operation '{operation}' is abstract",
                self.name_of(metaclass)
            );
            self.error(Id::AbstractClass, span, message);
            return None;
        }
        self.program[class].object = Some(self.blank_object(metaclass).ok()?);
        self.access_class(class, Access::RunInitialisers, None, &[])?;

        let name = self.program.heap.string(self.program[class].name);
        let supers = self.type_list(&self.program[class].supers.clone());
        let args = match self.program[class].kind.clone() {
            ClassKind::Applied(Applied::Metaclass(_), args) => {
                self.set_slot(class, "name", name)?;
                args
            }
            _ if self.takes_no_supers(metaclass) => {
                self.set_slot(class, "supers", supers)?;
                vec![name, self.mirror_attributes(class, false).ok()?]
            }
            _ => vec![name, self.mirror_attributes(class, false).ok()?, supers],
        };
        self.access_class(class, Access::Construct(None), None, &args).map(drop)
    }

    /// Whether the constructor that comes first is the one on `(name, attributes)`.
    fn takes_no_supers(&mut self, metaclass: ClassId) -> bool {
        for ancestor in self.program[metaclass].order.clone() {
            let constructors = self.program[ancestor].constructors.clone();
            if let Some(short) = constructors.iter().find(|constructor| constructor.arity == 2) {
                let params = self.callee(short).params;
                if params[0].1 == ClassId::STR && self.program.element_of(params[1].1).is_some() {
                    return true;
                }
            }
            if constructors.iter().any(|constructor| constructor.arity == 3) {
                break;
            }
        }
        false
    }

    /// Superclasses' assignments run first, and each slot is assigned by the first class in lookup order that does so.
    fn assign_class_slots(&mut self, class: ClassId) -> Option<()> {
        let mut assignments: Vec<(Symbol, TemplateId, ClassId)> = Vec::new();
        for owner in [vec![class], self.ancestors(&self.program[class].supers)].concat() {
            for &(name, template) in self.decl_of(owner).iter().flat_map(|decl| decl.slots.iter().rev()) {
                if assignments.iter().all(|&(other, ..)| other != name.symbol) {
                    assignments.push((name.symbol, template, owner));
                }
            }
        }
        for (name, template, owner) in assignments.into_iter().rev() {
            // After a metaclass conflict, the class may lack a superclass's slots.
            let declarer = self.metaclass_of(owner);
            self.is_subtype(self.program[class].metaclass, declarer).then_some(())?;
            let function = self.function_of(template, &self.class_args(owner));
            let span = if owner == class { self.templates[template].span } else { self.declaration_span(class) };
            self.run(function, &[Value::Class(class)], span, &format!("the assignment of '{name}'"))?;
        }
        Some(())
    }

    fn access_class(&mut self, class: ClassId, access: Access, name: Option<&str>, args: &[Value]) -> Option<Value> {
        let function = self.class_accessor(class, access, name, args.len());
        let what = format!("the making of {} by {}", self.name_of(class), self.name_of(self.program[class].metaclass));
        let span = self.declaration_span(class);
        self.run(function, &[&[Value::Class(class)], args].concat(), span, &what)
    }

    /// Whether the class object's slots are plain fields. A metaclass of metaclasses may keep them elsewhere.
    fn has_plain_slots(&self, class: ClassId) -> bool {
        let metaclass = self.program[class].metaclass;
        [("get", 2), ("set", 3), ("layout", 0)]
            .iter()
            .all(|&(hook, arity)| self.program.find_hook(metaclass, hook, arity).is_none())
    }

    fn get_slot(&mut self, class: ClassId, name: &str) -> Option<Value> {
        if self.has_plain_slots(class) {
            return self.field_value(Value::Class(class), name);
        }
        self.access_class(class, Access::Get, Some(name), &[])
    }

    fn set_slot(&mut self, class: ClassId, name: &str, value: Value) -> Option<()> {
        if self.has_plain_slots(class) {
            return self.program[class].object.map(|object| self.set_field(object, name, value));
        }
        self.access_class(class, Access::Initialise, Some(name), &[value]).map(drop)
    }

    fn slot_elements(&mut self, class: ClassId, name: &str) -> Option<Vec<Value>> {
        let list = self.get_slot(class, name)?;
        let elements = self.program.heap.elements(list).filter(|elements| !elements.contains(&Value::Null));
        if elements.is_none() {
            let span = self.declaration_span(class);
            self.error(Id::EvaluationFailed, span, format!("there is a null in the {name} of {}", self.name_of(class)));
        }
        elements
    }

    fn read_supers(&mut self, class: ClassId) -> Option<()> {
        let span = self.declaration_span(class);
        let as_class = |value| if let Value::Class(parent) = value { Some((parent, span)) } else { None };
        let listed: Vec<_> = self.slot_elements(class, "supers")?.into_iter().filter_map(as_class).collect();
        if listed.is_empty() {
            let supers = self.type_list(&[ClassId::OBJ]);
            self.program[class].supers = vec![ClassId::OBJ];
            return self.set_slot(class, "supers", supers);
        }
        let supers = self.usable_supers(class, listed);
        self.program[class].supers = if supers.is_empty() { vec![ClassId::OBJ] } else { supers };
        self.check_metaclass_conflict(class);
        Some(())
    }

    /// Their objects are made only if something looks: until then, the slot holds `null`.
    fn add_declared_operations(&mut self, class: ClassId) -> Option<()> {
        for slot in ["constructors", "operations"] {
            let added = self.slot_elements(class, slot)?;
            let list = if added.is_empty() && self.has_plain_slots(class) {
                Value::Null
            } else {
                let declared = self.mirror_members(class, slot).ok()?;
                self.program.heap.list(&[self.program.heap.elements(declared)?, added].concat())
            };
            self.set_slot(class, slot, list)?;
        }
        Some(())
    }

    /// Brings the record up to date with the class object.
    pub(super) fn read_members(&mut self, class: ClassId) -> Option<()> {
        self.program[class].is_open = self.get_slot(class, "open")? == Value::Bool(true);
        let mut attributes = self.program[class].own_attributes.clone();
        attributes.retain(|attribute| attribute.is_hidden);
        for object in self.slot_elements(class, "attributes")? {
            attributes.push(Arc::new(self.read_attribute(class, object)?));
        }
        self.program[class].own_attributes = attributes;

        if self.get_slot(class, "operations")? != Value::Null {
            let mut operations = self.program[class].operations.clone();
            operations.retain(|_, operation| operation.is_hidden);
            for object in self.slot_elements(class, "operations")? {
                operations.extend(self.read_operation(class, object).map(|it| ((it.name, it.arity), it)));
            }
            self.program[class].operations = operations;
        }
        Some(())
    }

    pub(super) fn read_attribute(&mut self, class: ClassId, object: Value) -> Option<Attribute> {
        let name = self.field_value(object, "name").and_then(|name| self.program.heap.text(name));
        let name = name.filter(|name| !jmf_mop::is_hidden(name)).map(Symbol::from);
        let (Some(name), Some(Value::Class(ty))) = (name, self.field_value(object, "type")) else {
            let span = self.declaration_span(class);
            self.error(
                Id::BadLayout,
                span,
                format!("an attribute of {} lacks a proper name or type", self.name_of(class)),
            );
            return None;
        };
        let initialiser =
            match self.field_value(object, "#_initialiser").map(|it| &self.program[self.program.class_of(it)].kind) {
                Some(&ClassKind::Closure(function)) => Some(function),
                _ => None,
            };
        let span = self.decl_of(class).and_then(|decl| decl.attributes.get(&name).map(|(it, _)| it.name.span));
        let is_const = self.field_value(object, "isConst") == Some(Value::Bool(true));
        Some(Attribute { name, ty, is_const, is_hidden: false, initialiser, span })
    }

    fn read_operation(&mut self, owner: ClassId, object: Value) -> Option<Operation> {
        if let Some(declared) = self.mirrors.operations.get(&object).filter(|declared| declared.owner == owner) {
            return Some(declared.clone());
        }
        let name =
            self.program.heap.text(self.field_value(object, "name")?).filter(|name| !jmf_mop::is_hidden(name))?;
        let Value::Object(closure) = self.field_value(object, "function")? else { return None };
        let (params, _) = self.function_parts(*self.program[self.program.heap[closure].class].supers.first()?)?;
        if self.field_value(object, "#_returnsReceiver") == Some(Value::Bool(true)) {
            self.mirrors.fluent.insert(closure);
        }
        let (name, arity, code) = (name.into(), params.len().checked_sub(1)?, Code::Closure(closure));
        Some(Operation { name, arity, owner, code, is_abstract: false, is_hidden: false, is_per_class: false })
    }
}
