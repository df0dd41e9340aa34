//! What the evaluator and the optimiser may ask of the checker, which answers on demand.

use std::sync::Arc;

use jmf_diagnostics::{Span, Symbol};
use jmf_ir::{
    Applied, ClassId, FieldId, FuncId, Function, KnownFunction, ObjectId, Program, Signature, TemplateId, TypeList,
    Value,
};

/// Why a question has no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unavailable {
    /// Because of an error that has been reported.
    Broken,
    /// The question is being answered already. This says what it is about.
    Cycle(String),
}

pub type Outcome<T> = Result<T, Unavailable>;

/// How an embedded file is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Embedding {
    /// Decoded, as UTF-8.
    Text,
    Bytes,
}

pub trait World {
    fn program(&self) -> &Program;
    fn program_mut(&mut self) -> &mut Program;

    /// A declared operation with these type arguments, or with its bounds where they do not suit it.
    fn instance(&mut self, template: TemplateId, class_args: TypeList, type_args: TypeList) -> FuncId;
    fn instance_signature(&mut self, template: TemplateId, type_args: TypeList) -> Signature;
    fn instance_body(&mut self, template: TemplateId, type_args: TypeList) -> Outcome<Function>;

    fn library_function(&mut self, name: &str, type_args: &[ClassId]) -> FuncId;
    fn library_class(&mut self, name: &str) -> ClassId;

    fn known_function(&mut self, known: KnownFunction, type_args: &[ClassId]) -> FuncId {
        self.library_function(known.name(), type_args)
    }

    /// The class of a class. While that is being worked out, it is `Class`.
    fn metaclass(&mut self, class: ClassId) -> ClassId;
    /// Finds out the superclasses of a type and of those that it is built from.
    fn link(&mut self, ty: ClassId) -> Outcome<()>;
    /// Finds out whether a type is a value class, and what it reads as.
    fn settle(&mut self, ty: ClassId) -> Outcome<()>;
    /// Finds out everything else, up to the layout.
    fn finish(&mut self, class: ClassId) -> Outcome<()>;

    fn class_object(&mut self, class: ClassId) -> Outcome<ObjectId>;
    /// Reads a field of a class object. Those that mirror the class's record are filled in when first read.
    fn class_slot(&mut self, class: ClassId, field: FieldId) -> Outcome<Value>;
    /// Makes a class of a metaclass's instance that compile-time code has allocated.
    fn adopt(&mut self, object: ObjectId) -> ClassId;

    fn apply(&mut self, applied: Applied, args: &[Value]) -> Outcome<ClassId>;
    /// The applications that checking made, which are all that a running program can find.
    fn applications(&mut self, applied: Applied) -> Arc<[ClassId]>;

    /// The default answer of `typeCheckSend`.
    fn result_of_send(
        &mut self,
        receiver: ClassId,
        name: Symbol,
        types: &[ClassId],
        args: &[ClassId],
    ) -> Option<ClassId>;
    /// Shows the text that compile-time code gave to `trace`.
    fn trace(&mut self, text: &str);

    /// Called now and then during long work. It unwinds if nobody waits for that work any more.
    fn poll(&self) {}

    /// A file for `embed`. `callers` holds the places of the calls in progress, innermost first.
    fn embed(&mut self, _path: &str, _form: Embedding, _callers: &[Span]) -> Outcome<Vec<u8>> {
        Err(Unavailable::Broken)
    }
}
