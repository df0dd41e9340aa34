//! Sorting, against Rust's, which is stable too.

use std::cmp::{Ordering, Reverse};

use crate::script::{Script, list};

fn nan_last(a: &&str, b: &&str) -> Ordering {
    let [a, b] = [a, b].map(|text| text.parse::<f64>().unwrap());
    a.partial_cmp(&b).unwrap_or(a.is_nan().cmp(&b.is_nan()))
}

fn expect_sorted<T: std::fmt::Display + Clone>(script: &mut Script, name: &str, items: &[T], sort: fn(&mut [T])) {
    let mut sorted = items.to_vec();
    sort(&mut sorted);
    script.expect(format!("{name} {}", list(items)), list(sorted));
}

#[test]
fn sorting_is_stable_and_puts_nan_last() {
    let script = Script::write(|script| {
        for most in [3, 20, 200] {
            let length = script.random.usize(..=most);
            let mut numbers: Vec<_> = (0..length).map(|_| script.random.i64(-99..100)).collect();
            // The merge has a short cut for what is in order already.
            numbers[..script.random.usize(..=length)].sort();
            expect_sorted(script, "sort", &numbers, <[_]>::sort);
            expect_sorted(script, "sortBy", &numbers, |items| items.sort_by_key(|item| item / 10));
            expect_sorted(script, "sortWith", &numbers, |items| items.sort_by_key(|item| Reverse(item / 10)));

            let mut draw = |choices: &[&'static str]| Vec::from_iter((0..length).map(|_| script.pick(choices)));
            let texts = draw(&["a", "ab", "B", "é", "\u{FFFD}", "😀", "a😀", "aé"]);
            let floats = draw(&["NaN", "-0.0", "0.0", "1.5", "-2.0", "Infinity", "-Infinity"]);
            let mixed = draw(&["NaN", "1", "1.0", "2", "1.5", "0", "-0.0"]);
            expect_sorted(script, "texts", &texts, <[_]>::sort);
            expect_sorted(script, "floats", &floats, |items| items.sort_by(nan_last));
            expect_sorted(script, "mixed", &mixed, |items| items.sort_by(nan_last));
        }
    });
    script.check(include_str!("sorting.jmf"));
}
