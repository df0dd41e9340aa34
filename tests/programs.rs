//! Runs every program under `tests/programs` against the expectations in its comments.

mod support;

use std::process::ExitCode;

use libtest_mimic::{Arguments, Failed, Trial};
use support::trials::Program;

const FOLDER: &str = "tests/programs";

fn main() -> ExitCode {
    let mut trials = vec![Trial::test("marks::exactly_virtual", exactly_virtual_refuses_all_else)];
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

fn exactly_virtual_refuses_all_else() -> Result<(), Failed> {
    const CLASSES: &str = "class A { x:Int; f():Int = 1; }\nclass B extends A { f():Int = 2; }\n\
                           a:A = if args().isEmpty() then A.new() else B.new();";
    let folder = tempfile::tempdir()?;
    let explain = |access: &str| {
        let path = folder.path().join("a.jmf");
        std::fs::write(&path, format!("{CLASSES}\nprintln({access}); //= exactly virtual\n"))?;
        Program::at(&path).explain()
    };
    for (access, resolution) in [("a.x", "static"), ("a.get(env('SLOT'))", "dynamic")] {
        let refusal = explain(access).err().ok_or(format!("the mark lets a {resolution} access pass"))?;
        assert!(
            refusal.message().is_some_and(|it| it.contains(&format!("\"resolution\":\"{resolution}\""))),
            "{refusal:?}"
        );
    }
    explain("a.f()")
}
