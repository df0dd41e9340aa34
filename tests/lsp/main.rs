//! `jmf lsp` as an editor sees it.

mod actions;
mod client;
mod completion;
mod concurrency;
mod derived;
mod edits;
mod hints;
mod neovim;
mod references;
mod rename;
mod signatures;
mod symbols;
mod diagnostics;
mod highlighting;
mod navigation;
mod nulls;
mod protocol;
