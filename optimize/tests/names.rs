//! How a user spells a name makes no difference to the compiled program.

use jmf_typeck::{Loader, SourcePath, Text};

struct NoFiles;

impl Loader for NoFiles {
    fn resolve(&self, _: &SourcePath, import: &str) -> Result<SourcePath, String> {
        Err(format!("there is no {import}"))
    }

    fn read(&self, path: &SourcePath) -> Result<Text, String> {
        Err(format!("there is no {}", path.name))
    }
}

/// The number of instructions in each function of the executable.
fn sizes(text: String) -> Vec<usize> {
    let root = SourcePath { name: "main.jmf".into(), identity: "main.jmf".into() };
    let mut checker = jmf_typeck::check(root, Text { text, problem: None }, &NoFiles, Default::default());
    assert_eq!(checker.take_diagnostics(), []);
    let entry = checker.entry();
    let optimized = jmf_optimize::optimize(&mut checker, entry, jmf_optimize::Options { specialize: true });
    optimized.executable.functions.values().map(|function| function.insts().count()).collect()
}

#[test]
fn an_operation_that_looks_private() {
    let program = "
        class Forwarding extends Class {
          set(target:Obj, slot:Str, value:Obj):Self { (target as Point).NAME(slot, value); self }
        }
        class Store { x:Int; y:Int; }
        class Point metaclass Forwarding {
          x:Int;
          y:Int;
          store():Store = shared;
          NAME(slot:Str, value:Obj) { store().set(slot, value); }
        }
        shared := Store.new();
        p := Point.new();
        for (arg in args()) { p.y := arg.length(); }
        println(shared.y);";
    assert_eq!(sizes(program.replace("NAME", "put")), sizes(program.replace("NAME", "_put")));
}
