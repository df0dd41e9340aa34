//! How a user spells a name makes no difference to the compiled program.

mod support;

/// The number of instructions in each function of the executable.
fn sizes(text: String) -> Vec<usize> {
    let mut checker = support::checked(text);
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
