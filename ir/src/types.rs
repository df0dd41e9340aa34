//! Structural types, and the relations between classes.

use std::sync::Arc;

use crate::{Applied, Class, ClassId, ClassKind, KnownClass, Program, Storage, Value};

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
        let element = self.part_type(element);
        self.class_of_kind(ClassKind::List(element), |program| format!("[{}]", program[element].name))
    }

    pub fn function_of(&mut self, params: &[ClassId], result: ClassId) -> ClassId {
        if result == ClassId::UNKNOWN || params.contains(&ClassId::UNKNOWN) {
            return ClassId::UNKNOWN;
        }
        let params: Vec<_> = params.iter().map(|&param| self.part_type(param)).collect();
        let result = self.part_type(result);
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

    /// The next class of its kind will be another one.
    pub fn retire(&mut self, class: ClassId) {
        if self.find_class(&self[class].kind) == Some(class) {
            self.classes_by_kind.remove(&self.classes[class].kind);
        }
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

    /// An element, a parameter or a result is never narrow, but keeps its `?`.
    fn part_type(&self, ty: ClassId) -> ClassId {
        if self.nullable_element(ty).is_some() { ty } else { self.read_type(ty) }
    }

    pub fn element_of(&self, ty: ClassId) -> Option<ClassId> {
        if let ClassKind::List(element) = self[ty].kind { Some(element) } else { None }
    }

    /// The parameters and the result of a function type.
    pub fn function_parts(&self, ty: ClassId) -> Option<(Vec<ClassId>, ClassId)> {
        let ClassKind::Function { params, result } = self[ty].kind else { return None };
        Some((self[params].to_vec(), result))
    }

    /// The arguments of a generic class, or the element of a list.
    pub fn class_args(&self, class: ClassId) -> Vec<ClassId> {
        match &self[class].kind {
            kind @ (ClassKind::List(_) | ClassKind::Applied(Applied::Generic(_), _)) => self.parts(kind),
            _ => Vec::new(),
        }
    }

    /// What the layout's `element` is or will be.
    pub fn buffer_element(&self, class: ClassId) -> Option<ClassId> {
        match self[class].kind {
            ClassKind::Applied(Applied::Generic(generic), _) if generic == self.known_class(KnownClass::BufferOf) => {
                self.class_args(class).pop()
            }
            _ => (class == ClassId::LATE).then_some(ClassId::OBJ),
        }
    }

    /// Whether this is the metaclass of list, function or nullable types, whose classes no JMF code makes.
    pub fn is_built_in_metaclass(&self, class: ClassId) -> bool {
        let built_in = [KnownClass::ListOf, KnownClass::FunctionOf, KnownClass::Nullable];
        built_in.iter().any(|&known| class == self.known_class(known))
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

    /// For an application of a generic class, that class.
    pub fn declared_class(&self, class: ClassId) -> ClassId {
        if let ClassKind::Applied(Applied::Generic(generic), _) = self[class].kind { generic } else { class }
    }

    pub fn seal(&mut self, class: ClassId) {
        self.sealed.insert(class);
    }

    pub fn has_sealed_classes(&self) -> bool {
        !self.sealed.is_empty()
    }

    /// Whether the class is declared `sealed`, which leaves it without instances of its own.
    pub fn is_sealed(&self, class: ClassId) -> bool {
        self.has_sealed_classes() && self.sealed.contains(&self.declared_class(class))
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
            _ if let Some(element) = self.nullable_element(sub) => {
                self.is_subtype(ClassId::NULL, sup) && self.is_subtype(element, sup)
            }
            _ if let Some(element) = self.nullable_element(sup) => {
                sub == ClassId::NULL || self.is_subtype(sub, element)
            }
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
}
