//! What is done about calls, lists and branches, as it shows in the finished executable.

use jmf_ir::FieldId;

use super::*;

/// The functions of this name: the original, its variants, or both.
fn finished(name: &str, text: &str) -> Vec<Function> {
    let mut checker = support::checked(text.into());
    let entry = checker.entry();
    let functions = crate::optimize(&mut checker, entry, crate::Options { specialize: true }).executable.functions;
    let named = functions.iter().filter(|&(&id, _)| checker.program[id].name.as_str() == name);
    named.map(|(_, function)| Function::clone(function)).collect()
}

fn only(name: &str, text: &str) -> Function {
    let [function] = finished(name, text).try_into().expect("one function");
    function
}

const CLASS_TEST: fn(Op) -> bool = |op| matches!(op, Op::IsExactly(_));
const DISPATCH: fn(Op) -> bool = |op| matches!(op, Op::Dispatch(_));
const CALL: fn(Op) -> bool = |op| matches!(op, Op::Call(_));

#[test]
fn a_recursion_has_a_variant_for_each_closure_also_through_another_function() {
    let variants = finished(
        "sum",
        "sum(n:Int, f:(Int)->Int):Int = if n = 0 then 0 else f(n) ^ sum(n - 1, f);
        @Rare onward(n:Int, f:(Int)->Int):Int = sum(n, f);
        var size = nanoTime();
        exit(sum(size, op(n) = n * n) ^ onward(size, op(n) = n / size));",
    );
    let has = |function: &Function, prim| function.insts().any(|inst| inst.op == Op::Prim(prim));
    let kinds: Vec<_> = variants.iter().map(|it| (has(it, Prim::Multiply), has(it, Prim::Divide))).collect();
    assert_eq!(kinds, [(true, false), (false, true)]);
    assert!(variants.iter().all(|variant| count(variant, CLASS_TEST) + count(variant, DISPATCH) == 0));
}

#[test]
fn a_function_that_calls_its_closure_once_has_no_variants() {
    let text = "@Rare once(f:(Int)->Int):Int = f(nanoTime()); exit(once(op(n) = n ^ 1) ^ once(op(n) = n & 2));";
    assert_eq!(count(&only("once", text), DISPATCH), 1);
}

#[test]
fn base_cases_are_tested_before_a_call_unless_something_has_happened_by_then() {
    let tests_for_each_call = |first: &str| {
        let text = format!(
            "seen:Int = 0;
            walk(n:Int):Int {{ {first} if n = 0 then 1 else walk(n >> 1) ^ walk(n >> 2) }}
            exit(walk(nanoTime()) ^ seen);"
        );
        let function = only("walk", &text);
        count(&function, |op| op == Op::Prim(Prim::IntEqual)) as f64 / count(&function, CALL) as f64
    };
    assert!(tests_for_each_call("") > 1.0);
    assert!(tests_for_each_call("seen := seen ^ n;") < 1.0);
}

#[test]
fn the_leaves_of_a_tree_are_tested_for_before_its_table() {
    let fork =
        |name, operator| format!("class {name} extends Node {{ eval():Int = left.eval() {operator} right.eval(); }}");
    let text = format!(
        "class Node {{ left:Node; right:Node; Node(left, right); eval():Int; }}
        class One extends Node {{ eval():Int = 1; }}
        {} {} {} {}
        @Rare grown(n:Node):Node = A(B(n, n), C(n, D(n, n)));
        exit(grown(One(null, null)).eval());",
        fork("A", "+"),
        fork("B", "-"),
        fork("C", "*"),
        fork("D", "^")
    );
    let function = only("B.eval", &text);
    assert_eq!([count(&function, CLASS_TEST), count(&function, DISPATCH)], [2, 2]);
}

#[test]
fn a_list_is_built_forwards_only_if_no_older_version_is_needed() {
    let cases = [
        ("list.map(op(it) = it ^ n)", true),
        ("list.filter(op(it) = it < n)", true),
        ("for (i in 0..n) { built := built.cons(i).cons(n); } built.reverse()", true),
        ("for (i in 0..n) { built := built.cons(i); } built.reverse().cons(built.length())", false),
        ("for (i in 0..n) { var more = built.cons(i); if i < 3 then built := more; } built.reverse()", false),
        ("built := list; for (i in 0..n) { built := built.cons(i); } built.reverse()", false),
    ];
    let define = |(at, (body, _))| {
        format!(
            "f{at}(list:[Int], n:Int):[Int] {{ built:[Int] = []; {body} }} println(f{at}([1], nanoTime()).isEmpty());"
        )
    };
    let text: String = cases.into_iter().enumerate().map(define).collect();
    for (at, (body, is_forwards)) in cases.into_iter().enumerate() {
        let links = count(&only(&format!("f{at}"), &text), |op| op == Op::Store(FieldId::TAIL));
        assert_eq!(links > 0, is_forwards, "{body}");
    }
}

#[test]
fn a_number_goes_back_into_its_box() {
    let text = "@Rare f(list:[Float]):[Float] = [list.head()]; println(f([nanoTime() * 0.5]).length());";
    assert_eq!(count(&only("f", text), |op| op == Op::Convert), 0);
}

#[test]
fn a_branch_around_cheap_arithmetic_becomes_a_choice() {
    let only_chooses = |body: &str| {
        let [_, after] = run(body, |_, _, function| _ = choices::remove_branches(function));
        let leads_apart =
            |term: &Term| matches!(term, Term::Branch { then, otherwise, .. } if then.block != otherwise.block);
        !after.blocks.iter().any(|block| leads_apart(&block.term))
    };
    assert!(only_chooses("var a = p.x; if n < 0 then a += 1; a"));
    assert!(only_chooses("var a = p.x; if n < 0 then a := a ^ n else a := a & n; a"));
    assert!(!only_chooses("var a = p.x; if n < 0 then a := n * n; a"), "the product may overflow");
}

#[test]
fn a_remainder_that_is_only_compared_with_zero_becomes_a_mask() {
    let masks =
        |body| counts(body, |_, _, function| remainders::use_masks(function), |op| op == Op::Prim(Prim::And))[1];
    assert_eq!(
        ["n % 8 = 0", "n % 6 = 0", "n % 2 = 1", "let r = n % 4 in if r = 0 then 9 else r"].map(masks),
        [1, 0, 0, 0]
    );
}
