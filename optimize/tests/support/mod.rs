//! Checks a program that is one piece of text.

use jmf_typeck::{Checker, Loader, SourcePath, Text};

struct NoFiles;

impl Loader for NoFiles {
    fn resolve(&self, _: &SourcePath, import: &str) -> Result<SourcePath, String> {
        Err(format!("there is no {import}"))
    }

    fn read(&self, path: &SourcePath) -> Result<Text, String> {
        Err(format!("there is no {}", path.name))
    }
}

/// The program must have no diagnostics.
pub fn checked(text: String) -> Checker {
    let root = SourcePath { name: "main.jmf".into(), identity: "main.jmf".into() };
    let mut checker = jmf_typeck::check(root, Text { text, problem: None }, &NoFiles, Default::default());
    assert_eq!(checker.take_diagnostics(), []);
    checker
}
