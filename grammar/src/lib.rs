//! The JMF lexer, parser and syntax tree.

pub mod ast;
