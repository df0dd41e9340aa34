//! What the collector does only with a large heap, which `JMF_GC_STRESS` never has.

use crate::project::{Project, exits};

/// Grows a tree, drops a few of its leaves so that gaps open in it, and then makes garbage that outlives the nursery.
const GROWS_AND_CHURNS: &str = "
class Node { left:Node; right:Node; const weight:Int; Node(left, right, weight); }
grow(depth:Int):Node = if depth < 0 then null else Node(grow(depth - 1), grow(depth - 1), depth + 1);
weigh(node:Node):Int = if node = null then 0 else node.weight + weigh(node.left) + weigh(node.right);
lowest(node:Node, path:Int):Node =
  if node.weight = 2 then node else lowest(if path % 2 = 0 then node.left else node.right, path / 2);

var tree = grow(21);
var chains = BufferOf([Str]).new(50000);
for (step in 0..3000000) {
  if step % 1000 = 0 then lowest(tree, step / 1000).left := Node(null, null, 2);
  var number = step * 7919 % chains.length();
  chains[number] := if step % 1000000 < 50000 then ['s' + step] else chains[number].cons('s' + step);
}
for (_ in 0..6) { println(weigh(grow(20))); }
println(weigh(tree) + ' ' + chains.map(op(chain) = chain.join('').length()).sum());
";

#[test]
fn a_large_heap_survives_pretenuring_and_gaps() {
    let project = Project::new().with("a.jmf", GROWS_AND_CHURNS);
    let finished = exits(0, project.command("run a.jmf").env("JMF_GC_STATS", "1"));
    let weight = |depth: u32| (1 << (depth + 2)) - depth - 3;
    assert_eq!(finished.out, format!("{}\n", weight(20)).repeat(6) + &format!("{} 8000000\n", weight(21) + 3000));

    let count = |name: &str| finished.err.lines().find_map(|line| line.strip_prefix(name)?.parse::<u32>().ok());
    assert!(count("minor collections: ") > Some(60), "the nursery did not shrink: {}", finished.err);
    assert!(count("major collections: ") >= Some(3), "{}", finished.err);
}
