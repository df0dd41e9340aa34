//! The one database that every phase reads: classes, functions, fields and the compile-time heap.

use std::sync::Arc;

use index_vec::IndexVec;
use indexmap::IndexSet;
use jmf_diagnostics::{Sources, Span, Symbol};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::flags::FlagTable;
use crate::namesakes::Namesakes;
use crate::searches::Indexes;
use crate::{
    Class, ClassId, ClassKind, Field, FieldId, FieldSpec, Function, Heap, KnownClass, Probes, Receiver, Selector,
    SelectorId, Site, TemplateId, TypeList, Value,
};

index_vec::define_index_type! { pub struct FuncId = u32; }
index_vec::define_index_type! { pub struct GlobalId = u32; }
index_vec::define_index_type! { pub struct LocId = u32; }

impl LocId {
    /// Code that no source corresponds to.
    pub const NONE: LocId = LocId::from_raw_unchecked(0);
}

/// A place in the source, as one frame of a stack trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Loc {
    pub span: Span,
    pub function: Symbol,
    /// The call that this code was inlined into.
    pub caller: LocId,
    /// Whether this is an access that the program's author wrote, for `jmf explain` to list.
    pub is_site: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Instance {
        template: TemplateId,
        type_args: TypeList,
    },
    /// What one access does to one kind of receiver.
    Accessor {
        receiver: Receiver,
        selector: SelectorId,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Signature {
    pub params: TypeList,
    pub result: ClassId,
}

pub struct FunctionInfo {
    pub name: Symbol,
    pub origin: Origin,
    /// Made on demand, like the body.
    pub signature: Option<Signature>,
    /// Not optimised.
    pub body: Option<Arc<Function>>,
}

pub struct Global {
    pub name: Symbol,
    pub ty: ClassId,
    pub initial: Value,
}

pub struct Program {
    pub sources: Sources,
    pub classes: IndexVec<ClassId, Class>,
    pub fields: IndexVec<FieldId, Field>,
    pub functions: IndexVec<FuncId, FunctionInfo>,
    pub globals: IndexVec<GlobalId, Global>,
    pub heap: Heap,
    pub processor: crate::Processor,
    /// By the span of the location that has `is_site`.
    pub sites: FxHashMap<Span, Site>,
    /// Only while the program is built to be profiled.
    pub probes: Option<Probes>,
    /// Only while coverage is measured: the empty span of each `Op::Mark`, and how often the evaluator has passed it.
    pub marks: Option<FxHashMap<Span, u64>>,
    /// Only in a build for a debugger.
    pub debugging: Option<crate::Debugging>,
    pub(crate) type_lists: IndexSet<Arc<[ClassId]>, FxBuildHasher>,
    pub(crate) classes_by_kind: FxHashMap<ClassKind, ClassId>,
    pub(crate) known_classes: FxHashMap<KnownClass, ClassId>,
    pub(crate) flags: FlagTable,
    pub(crate) namesakes: Namesakes,
    pub(crate) sealed: FxHashSet<ClassId>,
    /// The cases of each sealed value class.
    pub(crate) unions: FxHashMap<ClassId, Vec<ClassId>>,
    pub(crate) indexes: Indexes,
    functions_by_origin: FxHashMap<Origin, FuncId>,
    selectors: IndexSet<Selector, FxBuildHasher>,
    locs: IndexSet<Loc, FxBuildHasher>,
}

impl Default for Program {
    fn default() -> Self {
        let nowhere = Loc { span: Span::default(), function: "".into(), caller: LocId::NONE, is_site: false };
        let mut program = Program {
            sources: Sources::default(),
            classes: ClassId::KERNEL.iter().map(|&(_, name)| Class::new(name.into(), ClassKind::Plain)).collect(),
            fields: IndexVec::new(),
            functions: IndexVec::new(),
            globals: IndexVec::new(),
            heap: Heap::default(),
            processor: crate::Processor::default(),
            sites: FxHashMap::default(),
            probes: None,
            marks: None,
            debugging: None,
            type_lists: TypeList::predefined().into_iter().collect(),
            classes_by_kind: [(ClassKind::List(ClassId::OBJ), ClassId::LIST)].into_iter().collect(),
            known_classes: FxHashMap::default(),
            flags: FlagTable::default(),
            namesakes: Namesakes::default(),
            sealed: FxHashSet::default(),
            unions: FxHashMap::default(),
            indexes: Indexes::default(),
            functions_by_origin: FxHashMap::default(),
            selectors: IndexSet::default(),
            locs: [nowhere].into_iter().collect(),
        };
        program.classes.push(Class::new("Vector".into(), ClassKind::Plain));
        program[ClassId::VECTOR].is_value = true;
        program[ClassId::NEVER].name = "Nothing".into();
        program[ClassId::UNKNOWN].name = "?".into();
        for narrow in [ClassId::I8, ClassId::U8, ClassId::I16, ClassId::U16, ClassId::I32, ClassId::U32] {
            program[narrow].reads_as = Some(ClassId::INT);
        }
        program[ClassId::F32].reads_as = Some(ClassId::FLOAT);

        let cell = [("head", ClassId::OBJ), ("tail", ClassId::LIST)];
        let cell =
            cell.map(|(name, ty)| FieldSpec { name: name.into(), ty, cells: None, is_const: true, is_hidden: true });
        program[ClassId::LIST].kind = ClassKind::List(ClassId::OBJ);
        program[ClassId::LIST].depth = 1;
        program[ClassId::LIST].layout = program.lay_out(ClassId::LIST, &cell, None);
        program
    }
}

impl Program {
    pub fn function(&mut self, origin: Origin, name: impl FnOnce(&Program) -> Symbol) -> FuncId {
        if let Some(&known) = self.functions_by_origin.get(&origin) {
            return known;
        }
        let function = self.functions.push(FunctionInfo { name: name(self), origin, signature: None, body: None });
        self.functions_by_origin.insert(origin, function);
        function
    }

    pub fn selector(&mut self, selector: Selector) -> SelectorId {
        SelectorId::new(self.selectors.insert_full(selector).0)
    }

    pub fn loc(&mut self, loc: Loc) -> LocId {
        LocId::new(self.locs.insert_full(loc).0)
    }

    /// Where code at `inner` stands once it is inlined into the call at `call`.
    pub fn inlined_loc(&mut self, inner: LocId, call: LocId) -> LocId {
        if inner == LocId::NONE || call == LocId::NONE {
            return inner.max(call);
        }
        let loc = self[inner];
        let caller = self.inlined_loc(loc.caller, call);
        self.loc(Loc { caller, ..loc })
    }

    /// The lines of a stack trace that one location stands for, innermost first. The library's private operations
    /// are left out.
    pub fn trace_lines(&self, loc: LocId) -> impl Iterator<Item = String> {
        let frames = std::iter::successors(Some(loc), |&loc| Some(self[loc].caller));
        let frames = frames.take_while(|&loc| loc != LocId::NONE).map(|loc| self[loc]);
        frames
            .filter(|loc| !self.is_internal(loc))
            .map(|loc| format!("at {} ({})", loc.function, self.sources.place(loc.span)))
    }

    /// The exact class of a value.
    pub fn class_of(&self, value: Value) -> ClassId {
        match value {
            Value::Null => ClassId::NULL,
            Value::Bool(_) => ClassId::BOOL,
            Value::Int(_) => ClassId::INT,
            Value::Float(_) => ClassId::FLOAT,
            Value::Object(object) => self.heap[object].class,
            Value::Class(class) => self[class].metaclass,
        }
    }
}

macro_rules! index_by {
    ($($id:ty => $table:ident: $item:ty,)*) => {$(
        impl std::ops::Index<$id> for Program {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$table[id.index()]
            }
        }
    )*};
}

index_by! {
    ClassId => classes: Class,
    FieldId => fields: Field,
    FuncId => functions: FunctionInfo,
    GlobalId => globals: Global,
    SelectorId => selectors: Selector,
    LocId => locs: Loc,
}

impl std::ops::IndexMut<ClassId> for Program {
    fn index_mut(&mut self, id: ClassId) -> &mut Class {
        &mut self.classes[id]
    }
}
