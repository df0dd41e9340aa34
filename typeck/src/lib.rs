//! The type checker. It resolves names, evaluates declarations, asks the typing hooks, and lowers bodies to IR.
//!
//! Everything is worked out on demand and remembered, so a program pays only for the library that it uses, and the
//! evaluator and the optimiser can go on asking through [`jmf_mop::World`].
//!
//! Each folder owns one part of the state, whose fields only that folder can touch; its `mod.rs` says what that is.
//! What needs only that part is a method of the part. A question that may have to ask other parts is a method of
//! [`Checker`], in the folder that remembers the answer.

mod body;
mod checker;
mod classes;
mod code;
mod comptime;
mod families;
mod ide;
mod items;
mod lints;
mod memo;
mod report;
mod session;
mod stack;
mod types;

use jmf_ir::Processor;

pub use checker::Checker;
pub use comptime::{Embedder, MAX_EMBEDDED_BYTES, Options};
pub use ide::{
    Baseline, Binding, BitRange, CURSOR_NAME, ClassLayout, Description, ExpandedMember, Expansion, FieldLayout,
    Inquiry, MemberOrigin, NameKind, Occurrence, Parses, PublicMember, Role, SlotDeclaration, Test, Usages,
    check_for_editor, complete, unless_cancelled,
};
pub use items::{Loader, SourcePath, Text};
pub use session::{Entry, Session};

/// Checks a file and everything that it imports.
pub fn check(root: SourcePath, text: Text, loader: &dyn Loader, options: Options) -> Checker {
    check_for(Processor::default(), root, text, loader, options)
}

/// Like [`check`], for a program that is to run on this processor.
pub fn check_for(processor: Processor, root: SourcePath, text: Text, loader: &dyn Loader, options: Options) -> Checker {
    let mut checker = Checker::new(options);
    checker.program.processor = processor;
    items::load_program(&mut checker, root, text, loader);
    items::check_program(&mut checker);
    checker
}

/// Like [`check`], with an `Op::Mark` in front of each expression of the user's. Its warnings are not to be relied on,
/// and it must be optimised with probes, which take the place of the marks.
pub fn check_with_marks(root: SourcePath, text: Text, loader: &dyn Loader, options: Options) -> Checker {
    let mut checker = Checker::new(options);
    checker.program.marks = Some(Default::default());
    items::load_program(&mut checker, root, text, loader);
    items::check_program(&mut checker);
    checker
}

/// Like [`check_for`], and marks the lines and the variables of the user's code. The names of its files lead from
/// `folder`.
pub fn check_for_debugger(
    (processor, folder): (Processor, std::path::PathBuf),
    root: SourcePath,
    text: Text,
    loader: &dyn Loader,
    options: Options,
) -> Checker {
    let mut checker = Checker::new(options);
    checker.program.processor = processor;
    checker.program.debugging = Some(jmf_ir::Debugging::in_folder(folder));
    items::load_program(&mut checker, root, text, loader);
    items::check_program(&mut checker);
    checker
}

/// Like [`check`], as if the file started with `strict;`. What it imports stays as it is.
pub fn check_as_strict(root: SourcePath, text: Text, loader: &dyn Loader, options: Options) -> Checker {
    let mut checker = Checker::new(options);
    items::load_as_strict(&mut checker, root, text, loader);
    items::check_program(&mut checker);
    checker
}
