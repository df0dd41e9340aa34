//! Checks a program that is one piece of text.

use jmf_typeck::{Checker, Loader, Options, SourcePath, Text, check};

struct NoFiles;

impl Loader for NoFiles {
    fn resolve(&self, _: &SourcePath, import: &str) -> Result<SourcePath, String> {
        Err(format!("there is no {import}"))
    }

    fn read(&self, path: &SourcePath) -> Result<Text, String> {
        Err(format!("there is no {}", path.name))
    }
}

pub fn check_text(text: String) -> Checker {
    let root = SourcePath { name: "main.jmf".into(), identity: "main.jmf".into() };
    check(root, Text { text, problem: None }, &NoFiles, Options::default())
}
