//! Each pass by itself, on a function that has only been specialised: what it must do, and what it must leave.

mod calls;
#[path = "../../tests/support/mod.rs"]
mod support;

use jmf_ir::{Function, Op, Prim, Program, Term, cfg};

use super::*;
use crate::optimizer::{Optimizer, Record};

/// `far` is too recursive to be inlined, and writes nothing; `bump` writes `x`.
const DECLARATIONS: &str = "
    class P { x:Int; y:Int; }
    far(p:P, n:Int):Int = if n <= 0 then 0 else far(p, n - 1) ^ far(p, n - 2) ^ 1;
    bump(p:P, n:Int) { if n > 0 { p.x := n; bump(p, n - 1); bump(p, n - 2); } }";

type Pass = fn(&Program, &Summaries, &mut Function);

/// Before and after a pass.
fn run_on(name: &str, text: &str, pass: Pass) -> [Function; 2] {
    let mut checker = support::checked(format!("{DECLARATIONS}\n{text}"));
    let entry = checker.entry();
    let mut optimizer = Optimizer::new(&mut checker, crate::Options { specialize: true });
    optimizer.converge(entry);
    let id = optimizer.program().functions.position(|function| function.name.as_str() == name).unwrap();
    let source = optimizer.source(id);
    let before = crate::specialise::specialise(&mut optimizer, id, &source, &mut Record::default());
    let mut after = before.clone();
    pass(optimizer.program(), &optimizer.summaries, &mut after);
    clean(optimizer.program(), &mut after);
    assert_eq!(jmf_ir::verify(optimizer.program(), &after), Ok(()));
    [before, after]
}

fn run(body: &str, pass: Pass) -> [Function; 2] {
    let function = format!("f(p, q:P, b:BufferOf(Int), n:Int):Obj {{ {body} }}");
    run_on("f", &format!("{function}\nf(P.new(), P.new(), BufferOf(Int).new(1), args().length());"), pass)
}

fn count(function: &Function, wanted: fn(Op) -> bool) -> usize {
    function.insts().filter(|inst| wanted(inst.op)).count()
}

fn count_in_loops(function: &Function, wanted: fn(Op) -> bool) -> usize {
    let blocks = cfg::natural_loops(function).into_iter().flat_map(|found| found.blocks);
    blocks.flat_map(|block| &function.blocks[block].insts).filter(|inst| wanted(inst.op)).count()
}

/// How many such instructions there are before and after.
fn counts(body: &str, pass: Pass, wanted: fn(Op) -> bool) -> [usize; 2] {
    run(body, pass).map(|function| count(&function, wanted))
}

const LOAD: fn(Op) -> bool = |op| matches!(op, Op::Load(_));
const STORE: fn(Op) -> bool = |op| matches!(op, Op::Store(_));
const MAKE: fn(Op) -> bool = |op| matches!(op, Op::Make(_));
const NULL_CHECK: fn(Op) -> bool = |op| matches!(op, Op::CheckNull(_));
const INDEX_CHECK: fn(Op) -> bool = |op| op == Op::Prim(Prim::CheckIndex);
const CHECKED_ADD: fn(Op) -> bool = |op| op == Op::Prim(Prim::Add);
const XOR: fn(Op) -> bool = |op| op == Op::Prim(Prim::Xor);

/// The specialiser cleans what it makes, so these spoil that first.
mod cleaning {
    use super::*;

    #[test]
    fn a_branch_on_a_constant_goes_with_all_that_it_led_to() {
        let decide: Pass = |_, _, function| {
            let mut insts = function.blocks.iter_mut().flat_map(|block| &mut block.insts);
            let test = insts.find(|inst| inst.op == Op::Prim(Prim::IntLess)).unwrap();
            (test.op, test.args) = (Op::Const(jmf_ir::Value::Bool(false)), Default::default());
        };
        let [before, after] = run("if n < 0 then n ^ 5 else n", decide);
        assert_eq!([count(&before, XOR), count(&after, XOR), after.blocks.len()], [1, 0, 1]);
    }

    const IGNORE_RESULT: Pass = |_, _, function| {
        let other = Term::Return(function.params()[0]);
        let returning = function.blocks.iter_mut().filter(|block| matches!(block.term, Term::Return(_)));
        returning.for_each(|block| block.term = other.clone());
    };

    #[test]
    fn a_variable_that_only_feeds_itself_is_dead() {
        assert_eq!(counts("var a = 0; for (i in 0..n) { a := a ^ i; } a", IGNORE_RESULT, XOR), [1, 0]);
    }

    #[test]
    fn what_may_throw_is_not_dead() {
        assert_eq!(counts("n + n", IGNORE_RESULT, CHECKED_ADD), [1, 1]);
    }

    #[test]
    fn a_long_chain_of_loop_variables_stays_alive() {
        let declared: String = (0..20).map(|i| format!("var a{i} = n;")).collect();
        let shifted: String = (0..19).map(|i| format!("a{i} := a{};", i + 1)).collect();
        let body = format!("{declared} for (i in 0..n) {{ {shifted} a19 := a19 ^ i; }} a0");
        assert_eq!(counts(&body, |_, _, _| {}, XOR), [1, 1]);
    }
}

mod fresh_objects_pass {
    use super::*;

    const PASS: Pass = |program, _, function| _ = fresh_objects::initialise_at_once(program, function);

    #[test]
    fn first_stores_become_the_contents() {
        assert_eq!(counts("var r = P.new(); r.x := n; r.y := n; r", PASS, STORE), [2, 0]);
    }

    #[test]
    fn a_store_after_the_object_was_handed_out_stays() {
        assert_eq!(counts("var r = P.new(); r.x := n; bump(r, n); r.y := n; r", PASS, STORE)[1], 1);
    }
}

mod escape_pass {
    use super::*;

    const PASS: Pass = |program, _, function| _ = escape::dissolve_objects(program, function);

    #[test]
    fn an_object_that_stays_at_home_is_dissolved_across_a_loop() {
        assert_eq!(counts("var r = P.new(); for (i in 0..n) { r.x := r.x ^ i; } r.x", PASS, MAKE), [1, 0]);
    }

    #[test]
    fn one_that_is_returned_or_passed_stays() {
        assert_eq!(counts("var r = P.new(); r.x := n; r", PASS, MAKE), [1, 1]);
        assert_eq!(counts("var r = P.new(); bump(r, n); r.x", PASS, MAKE), [1, 1]);
    }

    #[test]
    fn one_that_a_handler_reads_stays() {
        let body = "var r = P.new(); try { r.x := 1; r.y := b[n]; } catch (e:Error) { return r.x; }; r.y";
        assert_eq!(counts(body, PASS, MAKE), [1, 1]);
    }
}

mod redundancy_pass {
    use super::*;

    const PASS: Pass = |program, summaries, function| _ = redundancy::remove(program, summaries, function);

    #[test]
    fn a_second_load_and_its_check_go() {
        assert_eq!(counts("p.x ^ p.x", PASS, LOAD), [2, 1]);
        assert_eq!(counts("p.x ^ p.y", PASS, NULL_CHECK), [2, 1]);
    }

    #[test]
    fn a_store_answers_a_load() {
        assert_eq!(counts("p.x := n; q.y := 1; p.x", PASS, LOAD), [1, 0]);
    }

    #[test]
    fn a_store_through_what_may_be_the_same_object_does_not() {
        assert_eq!(counts("p.x := n; q.x := 1; p.x", PASS, LOAD), [1, 1]);
    }

    #[test]
    fn a_call_spoils_only_what_its_summary_says_it_writes() {
        assert_eq!(counts("p.x ^ far(q, n) ^ p.x", PASS, LOAD), [2, 1]);
        assert_eq!(counts("var a = p.y; bump(q, n); a ^ p.y", PASS, LOAD), [2, 1]);
        assert_eq!(counts("var a = p.x; bump(q, n); a ^ p.x", PASS, LOAD), [2, 2]);
    }
}

mod ranges_pass {
    use super::*;

    /// The loop's test and the check must first be seen to use the same length.
    const PASS: Pass = |program, summaries, function| {
        redundancy::remove(program, summaries, function);
        ranges::remove_checks(program, function);
    };

    #[test]
    fn an_index_within_the_length_is_not_checked() {
        assert_eq!(counts("for (i in 0..b.length()) { b[i] := n; } n", PASS, INDEX_CHECK), [1, 0]);
    }

    #[test]
    fn one_that_may_lie_outside_is() {
        assert_eq!(counts("for (i in 0..b.length()) { b[i + 1] := n; } n", PASS, INDEX_CHECK), [1, 1]);
        assert_eq!(counts("for (i in n..b.length()) { b[i] := n; } n", PASS, INDEX_CHECK), [1, 1]);
    }

    #[test]
    fn only_a_sum_that_cannot_overflow_loses_its_check() {
        assert_eq!(counts("(n & 255) + 1", PASS, CHECKED_ADD), [1, 0]);
        assert_eq!(counts("(n >>> 1) + 1", PASS, CHECKED_ADD), [1, 1]);
    }
}

mod loops_pass {
    use super::*;

    const HOIST: Pass = |program, summaries, function| {
        loops::peel(summaries, function);
        clean(program, function);
        redundancy::remove(program, summaries, function);
    };

    #[test]
    fn peeling_takes_a_steady_load_out_of_the_loop() {
        let functions = run("for (i in 0..n) { q.y := p.x ^ i; } n", HOIST);
        assert_eq!(functions.map(|function| count_in_loops(&function, LOAD)), [1, 0]);
    }

    #[test]
    fn but_not_one_of_what_the_loop_writes() {
        let functions = run("for (i in 0..n) { q.x := p.x ^ i; } n", HOIST);
        assert_eq!(functions.map(|function| count_in_loops(&function, LOAD)), [1, 1]);
    }

    #[test]
    fn rotating_leaves_one_block_in_a_simple_loop() {
        let functions = run("var a = 0; for (i in 0..n) { a := a ^ i; } a", |_, _, it| _ = loops::rotate(it));
        assert_eq!(functions.map(|function| cfg::natural_loops(&function)[0].blocks.len()), [2, 1]);
    }
}

mod sinking_pass {
    use super::*;

    const PASS: Pass = |program, _, function| sinking::sink_allocations(program, function);

    #[test]
    fn an_object_is_made_only_on_the_path_that_needs_it() {
        let functions = run("var r = P.new(); if n = 0 then return r; far(p, n)", PASS);
        let is_made_first = |function: Function| function.blocks[0].insts.iter().any(|inst| MAKE(inst.op));
        assert_eq!(functions.map(is_made_first), [true, false]);
    }

    #[test]
    fn but_never_in_a_loop_that_it_stood_before() {
        let functions = run("var r = P.new(); for (i in 0..n) { bump(r, i); } n", PASS);
        assert_eq!(functions.map(|function| [count(&function, MAKE), count_in_loops(&function, MAKE)]), [[1, 0]; 2]);
    }
}

mod globals_pass {
    use super::*;

    const SUM: &str = "var sum = 0; for (i in 0..args().length()) { sum += i; } println(sum);";
    const GLOBAL: fn(Op) -> bool = |op| matches!(op, Op::LoadGlobal(_) | Op::StoreGlobal(_));

    fn global_accesses(text: &str, pass: Pass) -> [usize; 2] {
        run_on("<top level>", text, pass).map(|function| count(&function, GLOBAL))
    }

    #[test]
    fn a_private_global_becomes_a_value() {
        assert_eq!(global_accesses(SUM, |program, _, it| localise(program, it, |_| true)), [4, 0]);
    }

    #[test]
    fn not_a_shared_one_nor_one_under_a_handler() {
        assert_eq!(global_accesses(SUM, |program, _, it| localise(program, it, |_| false)), [4, 4]);
        let caught = "var sum = 0; try { sum := 1; sum := 1 / args().length(); } catch (e:Error) { println(sum); }";
        assert_eq!(global_accesses(caught, |program, _, it| localise(program, it, |_| true)), [4, 4]);
    }
}
