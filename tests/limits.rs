//! The limits of the language, just under and far over, and the long chains that have none.

#[allow(dead_code, reason = "shared with tests that use more of it")]
#[path = "support/process.rs"]
mod process;

use jmf_diagnostics::MAX_SOURCE_BYTES;
use process::{Finished, finish, limited};

/// Far more address space and processor time than linear work needs, and far less than quadratic work does.
const CAPPED: &str = "ulimit -v 6000000 && ulimit -t 60";
const RUNS: [&str; 2] = ["run", "run --interpret"];

fn jmf(line: &str, source: &str) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.jmf"), source).unwrap();
    finish(limited(CAPPED, env!("CARGO_BIN_EXE_jmf"), folder.path()).args(line.split(' ')).arg("a.jmf"), b"")
}

#[track_caller]
fn prints_in(runs: &[&str], source: &str, expected: &str) {
    for line in runs {
        let Finished { status, out, err } = jmf(line, source);
        assert_eq!((status, out.trim_end()), (Some(0), expected), "{line}: {err:.2000}");
    }
}

#[track_caller]
fn prints(source: &str, expected: &str) {
    prints_in(&RUNS, source, expected);
}

#[track_caller]
fn is_refused(source: &str, id: &str, words: &str) {
    let Finished { status, out, err } = jmf("check --format short", source);
    assert_eq!((status, out.lines().count()), (Some(1), 1), "{out:.2000}{err:.2000}");
    assert!(out.contains(&format!("error[{id}]")) && out.contains(words), "{out}");
}

fn each(count: usize, write: impl Fn(usize) -> String) -> String {
    (0..count).map(write).collect()
}

/// The body of an operation whose parameter `one` the optimiser cannot know.
fn with_one(body: &str) -> String {
    format!("f(one:Int):Obj {{ {body} }}\nprintln('' + (f(args().length() + 1) as Int));")
}

#[test]
fn the_size_of_a_file() {
    let program = "println('fits');//";
    prints(&(program.to_owned() + &"x".repeat(MAX_SOURCE_BYTES - program.len())), "fits");
    is_refused(&"1;".repeat(2 * MAX_SOURCE_BYTES), "file-too-large", "16 MiB");
}

#[test]
fn nesting() {
    for (open, close) in [("(", ")"), ("{", "}"), ("if one > 0 {", "} else { 0 }"), ("try {", "} finally { one; }")] {
        // The body of the operation is one level.
        let nested = |depth: usize| with_one(&format!("{}one{}", open.repeat(depth - 1), close.repeat(depth - 1)));
        prints(&nested(256), "1");
        is_refused(&nested(100_000), "nesting-too-deep", "256");
    }
}

#[test]
fn the_steps_of_an_evaluation() {
    let counting = |rounds: u64| {
        format!("count():Int {{ var n = 0; while (n < {rounds}) {{ n += 1; }} n }}\nconst n = count(); println(n);")
    };
    prints_in(&["run --interpret"], &counting(5_000_000), "5000000");
    is_refused(&counting(1 << 60), "evaluation-limit", "50000000 steps");
    assert_eq!(jmf("check --hook-steps 1000", &counting(5_000)).status, Some(1));
}

#[test]
fn the_frames_of_an_evaluation() {
    let recursing = |depth: u64| {
        format!("down(n:Int):Int = if n = 0 then 0 else 1 + down(n - 1);\nconst n = down({depth}); println(n);")
    };
    prints(&recursing(1_990), "1990");
    is_refused(&recursing(1 << 40), "evaluation-limit", "2000 frames");
}

#[test]
fn the_memory_of_an_evaluation() {
    let filling = |length: u64| format!("const n = BufferOf(Int).new({length}).length(); println(n);");
    prints_in(&["run --interpret"], &filling(15_000_000), "15000000");
    is_refused(&filling(1 << 40), "evaluation-limit", "256 MiB");
    let doubling = "grow():Int { var s = 'x'; while (true) { s := s + s; } 0 }\nconst n = grow();";
    is_refused(doubling, "evaluation-limit", "256 MiB");
}

#[test]
fn nested_type_applications() {
    let nested = |depth: usize| {
        format!("class B(T) {{ item:T; }}\nprintln({}Int{}.new().item = null);", "B(".repeat(depth), ")".repeat(depth))
    };
    prints(&nested(64), "true");
    is_refused(&nested(250), "type-too-deep", "64");
}

#[test]
fn the_stack_of_a_running_program() {
    let recursing =
        |depth: u64| format!("down(n:Int):Int = if n = 0 then 0 else 1 + down(n - 1) % n;\nprintln(down({depth}));");
    prints(&recursing(100_000), "100000");
    for line in RUNS {
        let finished = jmf(line, &recursing(1 << 40));
        assert!(finished.status == Some(1) && finished.err.starts_with("error: StackOverflow"), "{finished:#?}");
    }
}

#[test]
fn a_list_of_100_000_constants() {
    prints(&format!("xs := [{}]; println(xs.length() + xs[99999]);", each(100_000, |n| format!("{n},"))), "199999");
}

#[test]
fn a_list_of_100_000_computed_elements() {
    let elements = each(50_000, |n| format!("text({n}), 'a constant',"));
    let text = "text(n:Int):Str = if n < 0 then text(n + 1) + text(n + 2) else '' + n;";
    prints(
        &format!("{text}\nxs := [{elements}]; println(xs[0] + xs[510] + xs[99998] + xs.length());"),
        "025549999100000",
    );
}

#[test]
fn a_program_of_20_000_globals() {
    let globals = each(20_000, |n| format!("g{}:Str = g{n}.substring(0, 1) + {n};\n", n + 1));
    prints(&format!("g0:Str = 'x' + args().join('');\n{globals}println(g7 + g20000);"), "x6x19999");
}

#[test]
fn an_error_far_into_a_huge_operation() {
    let steps = each(5_000, |n| format!("if one > {n} {{ one += 1; }}\n"));
    prints(&with_one(&format!("try {{ {steps} 1 / (one - 5001) }} catch (error:Error) {{ one }}")), "5001");
    for line in RUNS {
        let Finished { status, err, .. } = jmf(line, &with_one(&format!("{steps} 1 / (one - 5001)")));
        let frames: Vec<_> = err.lines().skip(1).collect();
        assert!(status == Some(1) && frames.len() == 2, "{line}: {err}");
        assert!(frames[0].contains("a.jmf:5001") && frames[1].contains("a.jmf:5002"), "{line}: {err}");
    }
}

#[test]
fn chains_of_10_000_operators_and_sends() {
    prints(&with_one(&format!("{}0", "one + ".repeat(10_000))), "10000");
    prints(&with_one(&format!("if {}true then 1 else 0", each(10_000, |n| format!("one != -{n} && ")))), "1");
    prints(&format!("s := args().join('') + 'x'; println(({}s).length());", "s + ".repeat(9_999)), "10000");
    prints(
        &format!("class A {{ n:Int; up():Self {{ n += 1; }} }}\nprintln(A.new(){}.n);", ".up()".repeat(10_000)),
        "10000",
    );
}

#[test]
fn chains_of_5_000_branches() {
    prints(&with_one(&(each(5_000, |n| format!("if one = {} then {n} else ", 5_000 - n)) + "-1")), "4999");
    prints(&with_one(&format!("case one {{ {} }}", each(5_000, |n| format!("{} -> {n};", 5_000 - n)))), "4999");
    prints(&with_one(&(each(5_000, |n| format!("if one > {n} {{ one += 1; }}\n")) + "one")), "5001");
}

#[test]
fn a_class_of_2_000_attributes() {
    let class = format!("class Wide {{ {} }}", each(2_000, |n| format!("a{n}:Int = {n};")));
    prints(&format!("{class}\nw := Wide.new(); w.a7 := 1; println(w.a7 + w.a1999 + w.slots().length());"), "4000");
}

#[test]
fn layouts_of_2_000_attributes() {
    for (metaclass, note, ty) in [("Packed", "", "Bits(12)"), ("HotCold", "@Cold", "Int")] {
        let class = format!("class Wide metaclass {metaclass} {{ {} }}", each(2_000, |n| format!("{note} a{n}:{ty};")));
        let program = "w := Wide.new(); w.a7 := 1; w.a1999 := 4000; println(w.a7 + w.a8 + w.a1999);";
        prints(&format!("import 'std/layouts';\n{class}\n{program}"), "4001");
    }
}

#[test]
fn an_inheritance_chain_of_500() {
    let classes =
        each(499, |n| format!("class C{} extends C{n} {{ a{n}:Int; depth():Int = super.depth() + 1; }}\n", n + 1));
    prints(&format!("class C0 {{ depth():Int = 1; }}\n{classes}c:C0 = C499.new(); println(c.depth());"), "500");
}

#[test]
fn a_list_of_10_million_cells() {
    let program = |cells: usize| {
        let make = format!("make():[Int] {{ xs:[Int] = []; for (i in 0..{cells}) {{ xs := xs.cons(i % 10); }} xs }}");
        make + "\nxs := make(); println((xs = make()) + ' ' + xs.asString().length());"
    };
    prints_in(&["run"], &program(10_000_000), "true 20000001");
    // The interpreter is far slower, and this is still more than its stack could recurse through.
    prints_in(&["run --interpret"], &program(500_000), "true 1000001");
}

#[test]
fn deeply_nested_objects_print_in_linear_time() {
    let declarations = "class Link { next:Obj; Link(next); } class Thin metaclass Sparse { next:Obj; Thin(next); }";
    let wrappers = "[Link(Thin([VectorOf(Obj).new().add(TableOf(Int, Obj).new().put(1, chain))]))]";
    // Long text at the far end makes every copy of what is nested count.
    let source = format!(
        "{declarations} chain:Obj = 'x'.repeat(10_000_000); for (i in 0..40_000) {{ chain := {wrappers}; }}
         println(chain.asString().length());"
    );
    let each = "[Link(next=Thin(next=[[{1=}]]))]".len();
    prints_in(&["run"], &source, &(10_000_000 + 40_000 * each).to_string());
}

/// More classes than the search for receivers tells apart, as instances, as constants and as class objects.
#[test]
fn crowds_of_receivers() {
    const COUNT: usize = 150;
    let classes = each(COUNT, |i| format!("class C{i} {{ n:Int = {i}; get{i}():Int = n; twin(o:Obj):Obj = o; }}\n"));
    let [instances, kinds] = [".new()", ""].map(|end| each(COUNT, |i| format!("C{i}{end},")) + "null");
    let source = format!(
        "{classes}const fixed:[Obj] = [{instances}];\nmade:[Obj] = [{instances}];\nkinds:[Class] = [{kinds}];
         sum(all:[Obj]):Int = (0..{COUNT}).toList().map(op(i) = pass(all.at(i)).send[Int]('get' + i, [])).sum();
         pass(value:Obj):Obj = (value as Dyn).twin(value);
         println(sum(fixed) + ' ' + sum(made) + ' ' + sum(kinds.take({COUNT}).map(op(kind):Obj = kind.new())));"
    );
    prints(&source, "11175 11175 11175");
}

/// A search that went through the list each time would take hundreds of millions of steps.
#[test]
fn searching_a_long_plan_by_name() {
    let source = "class Field { const name:Str; const width:Int; Field(name, width); }
        total():Int {
          var plan = (0..5000).toList().map(op(i) = Field.new('f' + i, i));
          var names = plan.map(op(field) = field.name);
          names.map(op(name) = names.indexOf(name) + (find f in plan when f.name = name { f.width } else 0)).sum()
        }
        const sum = total();
        println(sum);";
    prints_in(&["run --hook-steps 10000000"], source, "24995000");
}

#[test]
fn writing_every_attribute_of_a_wide_class() {
    const COUNT: usize = 1_000;
    let layouts =
        [("Columns", "", "Int"), ("Sparse", "", "Int"), ("HotCold", "@Cold", "Int"), ("Packed", "", "Bits(20)")];
    for (metaclass, mark, ty) in layouts {
        let attributes = each(COUNT, |i| format!("{mark} a{i}:{ty};\n"));
        let writes = each(COUNT, |i| format!("w.a{i} := one + {i};\n"));
        let body = with_one(&format!("var w = Wide.new();\n{writes} w.a7 + w.a999"));
        let source = format!("import 'std/layouts';\nclass Wide metaclass {metaclass} {{\n{attributes}}}\n{body}");
        prints_in(&["run"], &source, "1008");
    }
}

/// Two of the pigeons share a hole, which no search can show quickly.
fn pigeons(holes: usize, ending: &str) -> String {
    let names = |count, prefix: &str| (0..count).map(|it| format!("{prefix}{it}")).collect::<Vec<_>>().join(",");
    let arm = |a, b, hole| {
        let pattern = |pigeon| if pigeon == a || pigeon == b { format!("H.h{hole}") } else { "_".into() };
        (0..=holes).map(pattern).collect::<Vec<_>>().join(",") + " -> 1;\n"
    };
    let arms = each(holes + 1, |a| each(a, |b| each(holes, |hole| arm(a, b, hole))));
    let subjects = names(holes + 1, "p");
    format!("enum H {{ {} }}\nf({subjects}:H):Int = case {subjects} {{ {arms}{ending} }};", names(holes, "h"))
}

#[test]
fn the_combinations_of_a_case() {
    assert_eq!(jmf("check", &pigeons(4, "")).status, Some(0));
    is_refused(&pigeons(14, ""), "case-too-complex", "too many combinations");
    assert_eq!(jmf("check", &pigeons(14, "else 2")).status, Some(0));
}

#[test]
fn a_large_enum_and_a_case_over_it() {
    let source = |arms| {
        let (values, arms) = (each(3_000, |it| format!("V{it},")), each(arms, |it| format!("E.V{it} -> {it} * 2;")));
        format!("enum E {{ {values} }}\nf(e:E):Int = case e {{ {arms} }};\nprintln(E.values().map(f).sum());")
    };
    prints(&source(3_000), "8997000");
    is_refused(&source(2_999), "missed-case", "E.V2999");
}

#[test]
fn an_exhaustive_case_that_is_wide_or_long() {
    let flags = each(60, |it| format!("a{it},b{it},")) + "last";
    let arm = |pair| each(60, |it| if it == pair { "true,true," } else { "_,_," }.into()) + "_ -> 1;";
    let wide =
        format!("strict;\nf({flags}:Bool):Int = case {flags} {{ {} {}_ -> 0 }};", each(60, arm), "_,_,".repeat(60));
    assert_eq!(jmf("check --deny-warnings", &wide).status, Some(0));
    let long = format!("strict;\nf(xs:[Int]):Int = case xs {{ [{}] -> 1; [] -> 0 }};", "1,".repeat(20_000));
    is_refused(&long, "missed-case", "no arm for");
}
