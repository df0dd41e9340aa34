//! Structural types, and the relations between classes.

use std::sync::Arc;

use jmf_diagnostics::Symbol;

use crate::{Class, ClassId, ClassKind, Operation, Program, Storage, Value};

index_vec::define_index_type! {
    /// An interned list of types.
    pub struct TypeList = u32;
}

impl TypeList {
    pub const EMPTY: TypeList = TypeList::from_raw_unchecked(0);
    /// In the template of a `send` hook: the type arguments of the send that it runs for.
    pub const FORWARDED: TypeList = TypeList::from_raw_unchecked(1);

    pub(crate) fn predefined() -> [Arc<[ClassId]>; 2] {
        [Arc::from([]), Arc::from([ClassId::NEVER, ClassId::UNKNOWN, ClassId::NEVER, ClassId::UNKNOWN])]
    }
}

impl std::ops::Index<TypeList> for Program {
    type Output = Arc<[ClassId]>;

    fn index(&self, list: TypeList) -> &Self::Output {
        &self.type_lists[list.index()]
    }
}

impl Program {
    pub fn types(&mut self, types: &[ClassId]) -> TypeList {
        let known = self.type_lists.get_index_of(types);
        TypeList::new(known.unwrap_or_else(|| self.type_lists.insert_full(types.into()).0))
    }

    pub fn type_names(&self, types: &[ClassId]) -> String {
        types.iter().map(|&ty| self[ty].name.as_str()).collect::<Vec<_>>().join(",")
    }

    pub fn list_of(&mut self, element: ClassId) -> ClassId {
        if element == ClassId::UNKNOWN {
            return element;
        }
        let element = self.read_type(element);
        self.class_of_kind(ClassKind::List(element), |program| format!("[{}]", program[element].name))
    }

    pub fn function_of(&mut self, params: &[ClassId], result: ClassId) -> ClassId {
        if result == ClassId::UNKNOWN || params.contains(&ClassId::UNKNOWN) {
            return ClassId::UNKNOWN;
        }
        let params: Vec<_> = params.iter().map(|&param| self.read_type(param)).collect();
        let result = self.read_type(result);
        let kind = ClassKind::Function { params: self.types(&params), result };
        self.class_of_kind(kind, |program| format!("({})->{}", program.type_names(&params), program[result].name))
    }

    pub fn find_class(&self, kind: &ClassKind) -> Option<ClassId> {
        self.classes_by_kind.get(kind).copied()
    }

    /// The one class of this kind, which is reserved if it is new.
    pub fn class_of_kind(&mut self, kind: ClassKind, name: impl FnOnce(&Program) -> String) -> ClassId {
        self.find_class(&kind).unwrap_or_else(|| {
            // Names double with each level of a type like `Pair(T,T)`, so they are cut off.
            const LONGEST_NAME: usize = 400;
            let mut name = name(self);
            if name.len() > LONGEST_NAME {
                name.replace_range(name.floor_char_boundary(LONGEST_NAME).., "…");
            }
            let class = self.classes.push(Class::new(name.into(), ClassKind::Plain));
            self.set_kind(class, kind);
            class
        })
    }

    pub fn set_kind(&mut self, class: ClassId, kind: ClassKind) {
        let parts = self.parts(&kind);
        self[class].depth = parts.iter().map(|&part| self[part].depth + 1).max().unwrap_or(0);
        self[class].is_generic = parts.iter().any(|&part| self[part].is_generic);
        self[class].kind = kind.clone();
        self.classes_by_kind.insert(kind, class);
    }

    /// The types that a type of this kind is built from.
    pub fn parts(&self, kind: &ClassKind) -> Vec<ClassId> {
        match kind {
            ClassKind::Plain | ClassKind::Parameter { .. } | ClassKind::Closure(_) => Vec::new(),
            ClassKind::List(element) => vec![*element],
            ClassKind::Function { params, result } => self[*params].iter().chain([result]).copied().collect(),
            ClassKind::Applied(_, args) => {
                args.iter().filter_map(|arg| if let Value::Class(class) = arg { Some(*class) } else { None }).collect()
            }
        }
    }

    pub fn read_type(&self, ty: ClassId) -> ClassId {
        self[ty].reads_as.unwrap_or(ty)
    }

    pub fn element_of(&self, ty: ClassId) -> Option<ClassId> {
        if let ClassKind::List(element) = self[ty].kind { Some(element) } else { None }
    }

    pub fn is_function_type(&self, ty: ClassId) -> bool {
        matches!(self[ty].kind, ClassKind::Function { .. })
    }

    pub fn is_reference(&self, ty: ClassId) -> bool {
        self.storage(ty) == Storage::Ref
    }

    pub fn is_metaclass(&self, class: ClassId) -> bool {
        self[class].order.contains(&ClassId::CLASSIFIER)
    }

    /// Whether the class or a superclass can gain and lose members while the program runs.
    pub fn can_change(&self, class: ClassId) -> bool {
        self[class].order.iter().any(|&ancestor| self[ancestor].is_open)
    }

    /// Whether an instance of a class that the running program makes can have this type.
    pub fn admits_late_instances(&self, ty: ClassId) -> bool {
        matches!(ty, ClassId::OBJ | ClassId::DYN)
            || self[ty].is_open
            || self.is_metaclass(ty)
            || self[ty].has_late_subclasses
    }

    /// Whether every value of `sub` is a value of `sup`. The classes in `sub` must be linked.
    pub fn is_subtype(&self, sub: ClassId, sup: ClassId) -> bool {
        if sub == sup || matches!(sup, ClassId::OBJ | ClassId::DYN | ClassId::UNKNOWN) {
            return true;
        }
        match (sub, &self[sub].kind, &self[sup].kind) {
            (ClassId::NEVER | ClassId::UNKNOWN, ..) => true,
            (ClassId::NULL, _, kind) => {
                self.is_reference(sup) && sup != ClassId::NEVER && !matches!(kind, ClassKind::Parameter { .. })
            }
            (ClassId::OBJ | ClassId::DYN, ..) => false,
            (_, ClassKind::Parameter { bound }, _) => self.is_subtype(*bound, sup),
            (_, ClassKind::Closure(_), _) => self[sub].supers.iter().any(|&ty| self.is_subtype(ty, sup)),
            (_, ClassKind::List(sub), ClassKind::List(sup)) => self.is_subtype(*sub, *sup),
            (_, ClassKind::Function { params, result }, ClassKind::Function { params: given, result: wanted }) => {
                self[*params].len() == self[*given].len()
                    && self[*given]
                        .iter()
                        .zip(self[*params].iter())
                        .all(|(&given, &param)| self.is_subtype(given, param))
                    && (*wanted == ClassId::NULL || self.is_subtype(*result, *wanted))
            }
            _ => self[sub].order.contains(&sup),
        }
    }

    /// The classes in which a lookup searches: all of `class`'s order, or what follows `after` in it.
    fn lookup_order(&self, class: ClassId, after: Option<ClassId>) -> impl Iterator<Item = &Class> {
        let order = &self[class].order;
        let start = after.map_or(0, |after| order.iter().position(|&c| c == after).map_or(order.len(), |at| at + 1));
        order[start..].iter().map(|&ancestor| &self[ancestor])
    }

    /// The first implementation in lookup order; failing that, the first abstract declaration.
    pub fn find_operation(
        &self,
        class: ClassId,
        after: Option<ClassId>,
        name: Symbol,
        arity: usize,
    ) -> Option<&Operation> {
        let declared = || self.lookup_order(class, after).filter_map(|class| class.operations.get(&(name, arity)));
        declared().find(|operation| !operation.is_abstract).or_else(|| declared().next())
    }

    pub fn find_constructor(&self, class: ClassId, after: Option<ClassId>, arity: usize) -> Option<&Operation> {
        let mut constructors = self.lookup_order(class, after).flat_map(|class| &class.constructors);
        constructors.find(|constructor| constructor.arity == arity)
    }

    /// The operation of `class`'s metaclass with this name, unless it is the kernel's own, which is built in.
    pub fn find_hook(&self, class: ClassId, name: &str, arity: usize) -> Option<&Operation> {
        let metaclass = self[class].metaclass;
        if metaclass == ClassId::CLASS {
            return None;
        }
        let hook = self.find_operation(metaclass, None, name.into(), arity);
        hook.filter(|hook| !matches!(hook.owner, ClassId::CLASS | ClassId::CLASSIFIER))
    }
}
