//! The type checker. It resolves names, evaluates declarations, asks the typing hooks, and lowers bodies to IR.
//!
//! Everything is worked out on demand and remembered, so a program pays only for the library that it uses, and the
//! evaluator and the optimiser can go on asking through [`jmf_mop::World`].

mod applications;
mod arities;
mod body;
mod checker;
mod classes;
mod constants;
mod copier;
mod declarations;
mod editor;
mod evaluation;
mod hooks;
mod inference;
mod instances;
mod labels;
mod loading;
mod memo;
mod relations;
mod scopes;
mod signatures;
mod substitution;
mod suggestions;
mod survey;
mod templates;
mod testing;
mod type_syntax;
mod usage;
mod whole_program;
mod world;

pub use checker::{Checker, Options};
pub use editor::{CURSOR_NAME, Description, NameKind, check_for_editor, complete};
pub use loading::{Loader, SourcePath, Text};
pub use testing::Test;

/// Checks a file and everything that it imports.
pub fn check(root: SourcePath, text: Text, loader: &dyn Loader, options: Options) -> Checker {
    let mut checker = Checker::new(options);
    checker.load_program(root, text, loader);
    checker.check_program();
    checker
}
