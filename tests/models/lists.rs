//! Lists and ranges, against slices and iterators.

use indexmap::{IndexMap, IndexSet};

use crate::script::{Script, index_below, joined, list, or_index_error, or_minus_one};

fn is_even(number: &&i64) -> bool {
    **number % 2 == 0
}

fn groups(items: &[i64]) -> String {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    items.iter().for_each(|item| groups.entry(item % 3).or_default().push(item));
    format!("{{{}}}", joined(groups.iter().map(|(key, group)| format!("{key}={}", list(group))), ","))
}

fn answers(items: &[i64], n: i64, other: &[i64]) -> Vec<(&'static str, String)> {
    let (all, count, found) = (|| items.iter(), n.max(0) as usize, items.iter().position(|&item| item == n));
    let range = || n..items.len() as i64;
    vec![
        ("head", or_index_error(items.first())),
        ("tail", or_index_error(items.get(1..).map(list))),
        ("last", or_index_error(items.last())),
        ("at", or_index_error(index_below(items.len(), n).map(|index| items[index]))),
        ("take", list(all().take(count))),
        ("drop", list(all().skip(count))),
        ("takeWhile", list(all().take_while(|&&item| item < n))),
        ("dropWhile", list(all().skip_while(|&&item| item < n))),
        ("reverse", list(all().rev())),
        ("append", list(all().chain(other))),
        ("equals", (items == other).to_string()),
        ("indexOf", or_minus_one(found).to_string()),
        ("remove", list(all().enumerate().filter(|&(index, _)| Some(index) != found).map(|(_, item)| item))),
        ("removeDuplicates", list(all().collect::<IndexSet<_>>())),
        ("flatMap", list(all().flat_map(|&item| other.iter().take(item.max(0) as usize)))),
        ("zipWith", list(all().zip(other).map(|(a, b)| a - b))),
        ("groupBy", groups(items)),
        ("filter", list(all().filter(is_even))),
        ("count", all().filter(is_even).count().to_string()),
        ("selectOne", all().find(is_even).unwrap_or(&n).to_string()),
        ("fold", all().fold(n, |result, item| item - result).to_string()),
        ("sum", all().sum::<i64>().to_string()),
        ("minBy", or_index_error(all().min_by_key(|&item| item % 3))),
        // Of equal elements, Rust gives the last as the greatest, and JMF the first.
        ("maxBy", or_index_error(all().rev().max_by_key(|&item| item % 3))),
        ("range", list([list(range()), list(range().rev()), list(range().filter(|it| it % 2 == 0))])),
    ]
}

#[test]
fn lists_answer_as_slices_do() {
    let script = Script::write(|script| {
        for most in [1, 4, 12] {
            let (items, n) = (script.numbers(most), script.number());
            let other = if script.random.bool() { script.numbers(most) } else { items.clone() };
            for (name, answer) in answers(&items, n, &other) {
                script.expect(format!("{name} {} {n} {}", list(&items), list(&other)), answer);
            }
        }
    });
    script.check(include_str!("lists.jmf"));
}
