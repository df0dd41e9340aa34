//! Runs every program under `tests/programs` against the expectations in its comments.

mod support;

use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};

const FOLDER: &str = "tests/programs";

fn main() -> ExitCode {
    let mut trials = Vec::new();
    for file in support::files(FOLDER, "jmf") {
        let (name, path) = (file.strip_prefix(FOLDER).unwrap().with_extension(""), support::repository().join(&file));
        let name = name.to_string_lossy();
        let source = jmf_diagnostics::decode(&std::fs::read(&path).unwrap()).text;
        if ["//>", "//!", "//~"].iter().any(|sigil| source.contains(sigil)) {
            trials.extend(support::trials(&name, &path));
        } else {
            trials.push(Trial::test(name, || Err("this program expects nothing".into())));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
