//! A program checks only what it uses of the library, so this checks all of it.

use jmf_typeck::{Loader, Options, SourcePath, Text, check};

struct NoFiles;

impl Loader for NoFiles {
    fn resolve(&self, _: &SourcePath, import: &str) -> Result<SourcePath, String> {
        Err(format!("there is no {import}"))
    }

    fn read(&self, path: &SourcePath) -> Result<Text, String> {
        Err(format!("there is no {}", path.name))
    }
}

#[test]
fn the_whole_library_has_no_errors() {
    let modules = jmf_stdlib::MODULES.iter().filter(|module| !module.is_implicit());
    let text = modules.map(|module| format!("import '{}';\n", module.name)).collect();
    let root = SourcePath { name: "all.jmf".into(), identity: "all.jmf".into() };
    let mut checker = check(root, Text { text, problem: None }, &NoFiles, Options::default());
    checker.check_library();

    let diagnostics = checker.take_diagnostics();
    let sources = &checker.program.sources;
    let lines: Vec<_> =
        diagnostics.iter().map(|it| format!("{}: {} {:?}", sources.place(it.span), it.message, it.notes)).collect();
    assert!(lines.is_empty(), "{}", lines.join("\n"));
}
