//! What is left of a lazy chain, and of an operation that a collection inherits.

mod support;

use jmf_ir::{Function, Op, cfg};

const DECLARATIONS: &str = "
    import 'std/layouts';
    class Point metaclass Struct { x:Int; y:Int; Point(x, y); }
    class Points extends IterableOf(Point) {
      size:Int;
      iterator():IteratorOf(Point) = PointWalk(size);
    }
    class PointWalk extends IteratorOf(Point) {
      left:Int;
      PointWalk(left);
      hasNext():Bool = left > 0;
      next():Point { left -= 1; Point(left, 2) }
    }
    odd(numbers:IterableOf(Int)):LazyOf(Int) = numbers.lazy().filter(op(n) = n & 1 = 1);";

/// All of the executable that has a loop and comes from `body`.
fn loops_of(body: &str) -> Vec<Function> {
    let mut checker = support::checked(format!(
        "{DECLARATIONS}
        @Rare measured(vector:VectorOf(Int), buffer:BufferOf(Int), list:[Int], points:Points, size:Int):Int {{ {body} }}
        exit(measured(VectorOf(Int).new(), BufferOf(Int).new(1), [1], Points.new(), nanoTime()));"
    ));
    let entry = checker.entry();
    let optimized = jmf_optimize::optimize(&mut checker, entry, jmf_optimize::Options { specialize: true });
    let is_measured = |name: &str| name == "measured" || name.starts_with("<Points: send");
    let functions = optimized.executable.functions.iter();
    let functions = functions.filter(|&(&id, _)| is_measured(checker.program[id].name.as_str()));
    functions.map(|(_, function)| Function::clone(function)).filter(cfg::has_loops).collect()
}

#[test]
fn a_chain_is_one_loop_that_calls_and_allocates_nothing() {
    for body in [
        "(0..size).lazy().map(op(n) = n + size).map(op(n) = n * 2).filter(op(n) = n > 3).take(size).sum()",
        "odd(vector).drop(2).takeWhile(op(n) = n < size).count(op(n) = n > 0)",
        "odd(list).dropWhile(op(n) = n < size).fold(0, op(a, n) = a ^ n)",
        "var sum = 0; for ((a, b) in buffer.zip(vector)) { sum += a * b; } sum",
        "var sum = 0; for ((i, point) in points.lazy().filter(op(p) = p.x > 1).indexed()) { sum += i * point.y; } sum",
        "points.maxBy(op(p) = p.x ^ 5).y",
    ] {
        let functions = loops_of(body);
        let [function] = &functions[..] else { panic!("{body} has loops in {} functions", functions.len()) };
        let loops = cfg::natural_loops(function);
        let has_unrolled_twin = body.contains("zip");
        assert_eq!(loops.len(), 1 + usize::from(has_unrolled_twin), "{body}");
        for inst in loops.iter().flat_map(|it| &it.blocks).flat_map(|&block| &function.blocks[block].insts) {
            let is_boxing = inst.op == Op::Convert && function.types[inst.result] == jmf_ir::ClassId::OBJ;
            let is_costly = matches!(inst.op, Op::Make(_) | Op::Call(_) | Op::Dispatch(_) | Op::Store(_));
            assert!(!is_boxing && !is_costly, "{body} has {:?} in its loop", inst.op);
        }
    }
}

#[test]
fn iterators_that_keep_pace_share_a_counter() {
    let functions =
        loops_of("var sum = 0; for ((i, (a, b)) in buffer.zip(vector).indexed()) { sum += i * a * b; } sum");
    let header = cfg::natural_loops(&functions[0])[0].header;
    assert_eq!(functions[0].blocks[header].params.len(), 2, "the position and the sum");
}
