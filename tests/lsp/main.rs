//! `jmf lsp` as an editor sees it.

mod actions;
mod client;
mod completion;
mod concurrency;
mod derived;
mod diagnostics;
mod edits;
mod highlighting;
mod hints;
mod navigation;
mod neovim;
mod nulls;
mod protocol;
mod references;
mod rename;
mod signatures;
mod symbols;
