//! The JMF lexer, parser and syntax tree.
//!
//! Text becomes tokens (`lexer`), whose brackets are made to match (`brackets`) and whose statements are all made
//! to end in `;` (`punctuation`). That leaves `syntax.lalrpop` an LR(1) language, in which recovering from an error
//! is skipping to the next `;` of the same block.

pub mod ast;
mod brackets;
mod builder;
mod expectation;
mod format;
mod habits;
mod lexer;
mod literal;
mod near_misses;
mod pieces;
mod punctuation;
mod recovery;
mod report;
mod token;
mod unfinished;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    syntax
);

use jmf_diagnostics::{Diagnostic, FileId};

pub use format::format;
pub use literal::character_in_literal;
pub use pieces::{Pieces, names_in};
pub use unfinished::{Awaited, awaited, closing_brackets};

/// Parses a whole file, whose lines end in `\n`. The tree holds all that could be made out, also after errors.
pub fn parse(file: FileId, text: &str) -> (ast::File, Vec<Diagnostic>) {
    let mut report = report::Report::new(file);
    let tokens = lexer::tokenize(text, &mut report);
    let tokens = brackets::balance(tokens, text, &mut report);
    let tokens = punctuation::punctuate(&tokens, text, &mut report);

    let mut builder = builder::Builder::new(text, &tokens, report);
    let stream = tokens.iter().map(|token| (token.start, token.kind, token.end));
    // The parser fails only by giving up on a file with too many errors, which have been reported.
    let items = syntax::FileParser::new().parse(&mut builder, stream).unwrap_or_default();
    builder.finish(items)
}
