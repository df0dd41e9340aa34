//! The operations of `kernel/primitives.jmf`.

use jmf_ir::{Access, Applied, ClassId, KnownClass, Op, Prim, Selector, TemplateId, TypeList, Value};

use super::{Body, Typed};

impl Body<'_> {
    pub(super) fn is_intrinsic(&self, template: TemplateId) -> bool {
        let template = &self.checker.templates[template];
        template.name.as_str().starts_with("__") && self.checker.is_library(template.span)
    }

    pub(super) fn intrinsic(&mut self, name: &str, type_args: &[ClassId], args: &[Typed], result: ClassId) -> Typed {
        let name = name.trim_start_matches('_');
        if let Some(&prim) = Prim::ALL.iter().find(|prim| prim.name() == name) {
            return self.prim(prim, args, result);
        }
        let values: Vec<_> = args.iter().map(|arg| arg.value).collect();
        match name {
            "cons" => self.cons(args[0], args[1]),
            "head" => self.head(args[0], result),
            "tail" => self.tail(args[0]),
            "isEmpty" => self.is_empty_list(args[0]),
            "length" => self.emit(Op::BufferLength, &values, result),
            "at" => self.emit(Op::LoadElement(args[0].ty), &values, result),
            "put" => {
                let value = self.emit(Op::Narrow(type_args[0]), &values[2..], args[2].ty).value;
                self.emit(Op::StoreElement(args[0].ty), &[values[0], values[1], value], result)
            }
            "allocate" => self.emit(Op::Allocate(type_args[0]), &[], result),
            "allocateBuffer" => {
                let generic = Applied::Generic(self.checker.program.known_class(KnownClass::BufferOf));
                let class = self
                    .checker
                    .apply(generic, &[Value::Class(type_args[0])], self.checker.here())
                    .unwrap_or(ClassId::UNKNOWN);
                // The value of the elements is added once their type is known.
                let buffer = self.emit(Op::MakeBuffer(class), &values, class);
                self.converted(buffer, result)
            }
            "makeLate" => {
                let null = self.constant(Value::Null, ClassId::OBJ).value;
                self.emit(Op::MakeBuffer(ClassId::LATE), &[values[0], null], result)
            }
            "lateCell" => self.emit(Op::LoadElement(ClassId::LATE), &values, result),
            "setLateCell" => self.emit(Op::StoreElement(ClassId::LATE), &values, result),
            _ => self.intrinsic_access(name, args, result),
        }
    }

    fn intrinsic_access(&mut self, name: &str, args: &[Typed], result: ClassId) -> Typed {
        let access = match name {
            "load" => Access::Load,
            "store" => Access::Store,
            "overwrite" => Access::Overwrite,
            "loadAt" => Access::LoadAt,
            "storeAt" => Access::StoreAt,
            "initialise" => Access::Initialise,
            "invoke" => Access::Invoke,
            "runInitialisers" => Access::RunInitialisers,
            "construct" => Access::Construct(None),
            "call" => Access::Call,
            _ => unreachable!("__{name} is not a primitive"),
        };
        let mut selector = self.selector(access, None, &args[1 + usize::from(access.has_name())..], result);
        if matches!(access, Access::Invoke | Access::Construct(_) | Access::Call) {
            let type_args = if access == Access::Invoke { self.forwarded_types } else { TypeList::EMPTY };
            selector = Selector { args: None, type_args, ..selector };
        }
        self.access(selector, args[0], &args[1..])
    }
}
