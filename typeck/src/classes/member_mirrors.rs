//! The `Attribute`, `Operation` and `Constructor` objects of declared members.

use jmf_diagnostics::Symbol;
use jmf_ir::{Attribute, Birth, ClassId, Code, FuncId, KnownClass, KnownFunction, Object, Operation, Value};
use jmf_mop::{Outcome, Unavailable, World};

use crate::Checker;
use crate::inference::Inference;
use crate::scopes::{Entity, ScopeId};
use crate::templates::Returns;

impl Checker {
    fn kernel_object(&mut self, class: &str, name: Symbol, fields: &[(&str, Value)]) -> Outcome<Value> {
        let object = self.blank_object(self.prelude_class(class))?;
        let name = self.program.heap.string(name);
        fields.iter().chain(&[("name", name)]).for_each(|&(name, value)| self.set_field(object, name, value));
        self.program.heap[object].is_frozen = true;
        Ok(Value::Object(object))
    }

    pub(super) fn mirror_operation_types(&mut self, class: ClassId) -> Outcome<Value> {
        let operations = self.program[class].operations.values().filter(|it| !it.is_hidden).cloned().collect();
        self.list_of(operations, |checker, operation| {
            let callee = checker.callee(operation);
            let inference = Inference::new(&callee, &[]);
            let params: Vec<_> = callee.params.iter().map(|&(_, ty)| inference.resolve(checker, ty)).collect();
            let result = match callee.result {
                Returns::Type(ty) => inference.resolve(checker, ty),
                Returns::Receiver => class,
                Returns::Instance => ClassId::OBJ,
            };
            let ty = checker.program.function_of(&params, result);
            checker.mirror_typed_name(operation.name, ty)
        })
    }

    /// Unlike the operations themselves, their names need no signature checked and no body compiled.
    pub(super) fn mirror_operation_names(&mut self, class: ClassId) -> Value {
        let public = self.program[class].operations.values().filter(|it| !it.is_hidden);
        let names: Vec<_> = public.map(|operation| operation.name).collect();
        let names: Vec<_> = names.into_iter().map(|name| self.program.heap.string(name)).collect();
        self.program.heap.list(&names)
    }

    pub(super) fn mirror_members(&mut self, class: ClassId, slot: &str) -> Outcome<Value> {
        match (slot, self.progress(class).package) {
            ("attributes", _) => self.mirror_attributes(class, false),
            // All lists have one class, whose operations take any element.
            ("operations", _) if self.program.element_of(class).is_some() && class != ClassId::LIST => {
                let field = self.program[ClassId::CLASS].layout.by_name[&Symbol::from(slot)];
                self.read_class_field(ClassId::LIST, field)
            }
            ("operations", _) => self.mirror_operations(class, false),
            ("supers", _) => Ok(self.type_list(&self.program[class].supers.clone())),
            ("objects", Some(scope)) => self.mirror_scope(scope),
            ("constructors", _) => self.list_of(self.program[class].constructors.clone(), Self::mirror_constructor),
            _ => Ok(Value::Null),
        }
    }

    fn list_of<T>(&mut self, items: Vec<T>, mut mirror: impl FnMut(&mut Self, &T) -> Outcome<Value>) -> Outcome<Value> {
        let values: Outcome<Vec<_>> = items.iter().map(|item| mirror(self, item)).collect();
        Ok(self.program.heap.list(&values?))
    }

    pub(crate) fn closure_of(&mut self, function: FuncId) -> Outcome<Value> {
        let class = self.closure_class(function)?;
        Ok(Value::Object(self.program.heap.objects.push(Object::new(class, Vec::new(), Birth::COMPILER))))
    }

    pub(super) fn library_closure(&mut self, known: KnownFunction, ty: ClassId) -> Outcome<Value> {
        let function = self.known_function(known, &[ty]);
        self.closure_of(function)
    }

    pub(super) fn mirror_attributes(&mut self, class: ClassId, hidden: bool) -> Outcome<Value> {
        let decl = self.decl_of(class);
        let attributes =
            self.program[class].own_attributes.iter().filter(|it| it.is_hidden == hidden).cloned().collect();
        self.list_of(attributes, |checker, attribute| {
            let written = decl.as_ref().and_then(|decl| Some((decl, &decl.attributes.get(&attribute.name)?.0)));
            let annotations =
                written.map(|(decl, written)| checker.evaluate_annotations(&decl.env, &written.annotations));
            checker.mirror_attribute(attribute, &annotations.unwrap_or_default())
        })
    }

    fn mirror_attribute(&mut self, attribute: &Attribute, annotations: &[Value]) -> Outcome<Value> {
        if attribute.ty == ClassId::UNKNOWN {
            return Err(Unavailable::Broken);
        }
        let initialiser = attribute.initialiser.map(|function| self.closure_of(function)).transpose()?;
        let fields = [
            ("type", Value::Class(attribute.ty)),
            ("isConst", Value::Bool(attribute.is_const)),
            ("annotations", self.program.heap.list(annotations)),
            ("#_initialiser", initialiser.unwrap_or(Value::Null)),
        ];
        self.kernel_object("Attribute", attribute.name, &fields)
    }

    fn mirror_typed_name(&mut self, name: Symbol, ty: ClassId) -> Outcome<Value> {
        self.kernel_object("Attribute", name, &[("type", Value::Class(ty))])
    }

    pub(super) fn mirror_fields(&mut self, class: ClassId) -> Outcome<Value> {
        let specs = self.program[class].layout.fields.iter().map(|&field| self.program[field].spec);
        self.list_of(specs.filter(|spec| !spec.is_hidden).collect(), |checker, spec| {
            let inline = jmf_ir::Applied::Metaclass(checker.program.known_class(KnownClass::Inline));
            let cells = spec
                .cells
                .map(|cells| World::apply(checker, inline, &[Value::Class(spec.ty), Value::Int(cells.into())]));
            checker.mirror_typed_name(spec.name, cells.unwrap_or(Ok(spec.ty))?)
        })
    }

    pub(super) fn mirror_operations(&mut self, class: ClassId, hidden: bool) -> Outcome<Value> {
        let operations = self.program[class].operations.values().filter(|it| it.is_hidden == hidden).cloned().collect();
        self.list_of(operations, |checker, operation| {
            let Code::Declared { template, class_args } = operation.code else { return Err(Unavailable::Broken) };
            let object = checker.mirror_operation(operation.name, template, &checker.program[class_args].clone())?;
            checker.mirrors.operations.insert(object, operation.clone());
            Ok(object)
        })
    }

    fn mirror_operation(
        &mut self,
        name: Symbol,
        template: jmf_ir::TemplateId,
        class_args: &[ClassId],
    ) -> Outcome<Value> {
        let function = self.instance_of(template, class_args, &[]);
        let closure = self.closure_of(function)?;
        let has_body = self.templates[template].operation().is_some_and(|operation| operation.body.is_some());
        let (annotations, written) = (self.annotations_of(template), self.written_types(template));
        let fields = [
            ("function", if has_body { closure } else { Value::Null }),
            ("annotations", self.program.heap.list(&annotations)),
            ("#_type", Value::Class(self.program[self.program.class_of(closure)].supers[0])),
            ("#_writtenTypes", self.type_list(&written)),
            ("#_hasReceiver", Value::Bool(self.declared(template).receiver.is_some())),
            ("#_returnsReceiver", Value::Bool(self.declared(template).result == Returns::Receiver)),
        ];
        self.kernel_object("Operation", name, &fields)
    }

    fn mirror_constructor(&mut self, constructor: &Operation) -> Outcome<Value> {
        let Code::Declared { template, class_args } = constructor.code else { return Err(Unavailable::Broken) };
        let callee = self.callee(constructor);
        let parameters = self.list_of(callee.params, |checker, &(name, ty)| {
            let ty = checker.substitute_value(ty, &callee.known);
            checker.mirror_typed_name(name, ty)
        })?;
        let function = self.instance(template, class_args, jmf_ir::TypeList::EMPTY);
        let fields = [("parameters", parameters), ("#_function", self.closure_of(function)?)];
        self.kernel_object("Constructor", constructor.name, &fields)
    }

    /// The declarations of a package or a file. A generic class stands there with its bounds as arguments.
    pub(crate) fn mirror_scope(&mut self, scope: ScopeId) -> Outcome<Value> {
        let mut objects = Vec::new();
        for (name, (entity, _)) in self.scopes[scope].names.clone() {
            match entity {
                Entity::Package(class, _) => objects.push(Value::Class(class)),
                Entity::Const(id) => objects.push(self.constant(id).ok_or(Unavailable::Broken)?.0),
                Entity::Class(decl) => {
                    let decl = self.class_decls[decl].clone();
                    let bounds: Vec<_> = decl.params.iter().map(|&param| self.default_argument(param)).collect();
                    let bounds = crate::substitution::Substitution::new(&decl.params, &bounds);
                    objects.push(Value::Class(self.substitute(decl.class, &bounds)));
                }
                Entity::Operations(templates) => {
                    for template in templates {
                        objects.push(self.mirror_operation(name, template, &[])?);
                    }
                }
                Entity::Global(_) | Entity::Broken => {}
            }
        }
        Ok(self.program.heap.list(&objects))
    }
}
