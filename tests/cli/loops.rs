//! Which loops are vectorised or unrolled, and what `jmf explain` says of them.

use serde_json::Value;

use crate::project::Project;

const HEAD: &str = "import 'std/layouts';
import 'std/rows';
class Row { x:Float; k:Int; small:U8; isOn:Bool; move(time:Float) { x += k * time; } }
class Dot metaclass Columns { x:Float; }
class Tally { total:Int; }
@Rare some(n:Int):Int = n + args().length();
n:Int = some(0);
k:Int = some(1);
ints:BufferOf(Int) = BufferOf(Int).new(n);
more:BufferOf(Int) = BufferOf(Int).new(n);
bytes:BufferOf(U8) = BufferOf(U8).new(n);
words:BufferOf(I32) = BufferOf(I32).new(n);
floats:BufferOf(Float) = BufferOf(Float).new(n);
singles:BufferOf(F32) = BufferOf(F32).new(n);
columns:RowsOf(Row, ByColumn) = RowsOf(Row, ByColumn).new().addAll(args().map(op(_) = Row.new()));
blocks:RowsOf(Row, ByBlock(8)) = RowsOf(Row, ByBlock(8)).new().addAll(columns);
tally:Tally = Tally.new();
for (_ in args()) { Dot.new(); }
";

/// Statements with one loop, which may change `s`; its lanes and the rounds of a pass; the checks that remain; and part
/// of the reason.
const LOOPS: [(&str, &str, &str); 30] = [
    ("for (i in 0..n) { floats[i] += singles[i] * k; }", "2/8", ""),
    ("for (i in 0..n) { ints[i] += more[i + 1]; }", "2/8 overflow", ""),
    ("for (i in 0..n) { if ints[i] > k then ints[i] := i; }", "2/8", ""),
    ("for (i in 0..n) { ints[i + k] := ints[i] ^ more[k]; }", "2/8", ""),
    ("for (i in 0..n) { bytes[i] := bytes[i] ^ 32; }", "16/32", ""),
    ("for (i in 0..n) { bytes[i] := (bytes[i] + k).clamp(0, 255); }", "8/32", ""),
    ("for (i in 0..n) { words[i] := words[i] - words[i + 1]; }", "4/16", ""),
    ("for (i in 0..n) { bytes[i] += 1; }", "8/32 throw", ""),
    ("for (x in ints) { if x % 2 = 0 then s += x; }", "2/8 overflow", ""),
    ("for (x in bytes) { if x = 10 then s += 1; }", "16/32", ""),
    ("for (x in words) { s := s.max(x); }", "4/16", ""),
    ("for (x in ints) { s := s | x; }", "2/8", ""),
    ("var m = 0.0; for (i in 0..n) { if floats[i] > m { m := floats[i]; s := i; } }", "2/8", ""),
    ("var m = 0.0; for (x in floats) { m += x * x; } s := m.toInt();", "2/8", "added up in order"),
    ("s := blocks.sumInLanes(op(row) = row.x * row.x).toInt();", "2/8", ""),
    ("s := columns.lazy().filter(op(row) = row.isOn).map(op(row) = row.k).sum();", "2/8 overflow", ""),
    ("s := words.lazy().filter(op(x) = x > k).min();", "4/16", ""),
    ("for (row in columns) { row.move(0.5); }", "2/8", ""),
    ("for (row in blocks) { if row.k > k then s += row.small; }", "2/8", ""),
    ("for (i in 0..Dot.count()) { Dot.row(i).x *= 2.0; }", "2/8", ""),
    ("for (row in blocks) { ints[row.small] += 1; }", "1/8 index", "side by side"),
    ("for (x in ints) { more[x & 63] += 1; }", "1/8", "side by side"),
    ("for (i in 1..n) { floats[i] := floats[i - 1] * 0.5; }", "1/8", "an earlier round writes"),
    ("for (i in 0..n) { s := s ^ ints[i]; more[i] := s; }", "1/8", "from the one before"),
    ("for (i in 0..n) { s += ints[i] * more[i]; }", "1/8 overflow overflow", "slower"),
    ("for (x in ints) { tally.total += x; }", "1/8 overflow", "the slot 'total'"),
    ("for (x in ints) { s := s ^ k / x; }", "1/1 division", "'divide'"),
    ("for (x in ints) { s := some(x); }", "1/1", "it calls some"),
    ("for (x in ints) { if x = k then break; s := x; }", "1/1", "may end early"),
    ("while (s < n) { s := 2 * ints[s]; }", "1/1 overflow index", "does not count"),
];

fn summary(report: &Value) -> String {
    let checks =
        report["checks"].as_array().unwrap().iter().map(|check| format!(" {}", check["kind"].as_str().unwrap()));
    format!("{}/{}{}", report["lanes"], report["rounds"], checks.collect::<String>())
}

#[test]
fn each_kind_of_loop_gets_its_treatment() {
    let operation = |(number, (code, ..)): (usize, (&str, _, _))| {
        format!("@Rare f{number}():Int {{ var s = 0; {code} s }} some(f{number}());\n")
    };
    let program = HEAD.to_owned() + &LOOPS.into_iter().enumerate().map(operation).collect::<String>();
    let reports = Project::new().with("a.jmf", program).exits(0, "explain --loops --format json a.jmf").json_lines();
    let mistakes = LOOPS.iter().zip(HEAD.lines().count() + 1..).filter_map(|(&(code, wanted, reason), line)| {
        let found: Vec<_> = reports.iter().filter(|report| report["line"] == line).collect();
        let is_right = matches!(found[..], [report] if summary(report) == wanted
            && report["vectorised"] == !wanted.starts_with("1/")
            && report["reason"].as_str().is_some_and(|it| it.contains(reason) && it.is_empty() == reason.is_empty()));
        (!is_right).then(|| {
            format!("{code}\n    {:?}", found.iter().map(|it| (summary(it), &it["reason"])).collect::<Vec<_>>())
        })
    });
    let mistakes: Vec<_> = mistakes.collect();
    assert!(mistakes.is_empty(), "{}", mistakes.join("\n"));
}

const SUM: &str = "var (numbers, total) = (BufferOf(Int).new(nanoTime() & 15), 0);
for (x in numbers) { total += x; }
println(total);
";

#[test]
fn people_see_loops_among_the_accesses() {
    let project = Project::new().with("a.jmf", SUM);
    let shown = project.exits(0, "explain a.jmf").out;
    assert!(shown.contains("└ loop vectorised: 2 lanes, 8 rounds a pass\n"), "{shown}");
    assert!(shown.contains(" overflow check remains at 2:27, once a pass: "), "{shown}");
    assert!(shown.contains("\nLoops: 1 vectorised, 0 unrolled, 0 scalar.\nAccesses: "), "{shown}");
    let alone = project.exits(0, "explain a.jmf --loops --line 2").out;
    assert!(alone.contains("loop vectorised") && !alone.contains("static"), "{alone}");
    assert!(project.exits(0, "build a.jmf --emit clif").out.contains("load.i64x2"));
}

#[test]
fn json_has_only_accesses_unless_loops_are_asked_for() {
    let sites = Project::new().with("a.jmf", SUM).exits(0, "explain a.jmf --format json").json_lines();
    assert!(!sites.is_empty() && sites.iter().all(|site| site["resolution"] == "static"), "{sites:?}");
}
