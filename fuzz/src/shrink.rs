//! Makes a failing program smaller, for as long as it fails in the same way.

use std::ops::Range;

/// `still_fails` may refuse everything once its time is up.
pub fn shrink(program: &str, mut still_fails: impl FnMut(&str) -> bool) -> String {
    let mut text = program.to_owned();
    loop {
        let before = text.len();
        for depth in 0..12 {
            drop_statements(&mut text, depth, &mut still_fails);
        }
        simplify_operands(&mut text, &mut still_fails);
        if text.len() == before {
            return text;
        }
    }
}

/// The runs of whole lines that start and end inside this many brackets.
fn statements(text: &str, wanted: usize) -> Vec<Range<usize>> {
    let (mut found, mut depth, mut start, mut end) = (Vec::new(), 0_usize, None, 0);
    for line in text.split_inclusive('\n') {
        if depth == wanted {
            start = Some(end);
        }
        end += line.len();
        for byte in line.bytes() {
            depth = (depth + usize::from(byte == b'{')).saturating_sub(usize::from(byte == b'}'));
            start = start.filter(|_| depth >= wanted);
        }
        if depth == wanted {
            found.extend(start.take().map(|start| start..end));
        }
    }
    found
}

/// From the end, so that uses go before their declarations; and more at a time while that succeeds.
fn drop_statements(text: &mut String, depth: usize, still_fails: &mut impl FnMut(&str) -> bool) {
    let (mut left, mut count) = (statements(text, depth), 1);
    while !left.is_empty() {
        let first = left.len().saturating_sub(count);
        let mut smaller = text.clone();
        left[first..].iter().rev().for_each(|range| smaller.replace_range(range.clone(), ""));
        if still_fails(&smaller) {
            (*text, count) = (smaller, count * 2);
            left.truncate(first);
        } else if std::mem::replace(&mut count, 1) == 1 {
            left.pop();
        }
    }
}

fn closing(text: &str, open: usize) -> Option<usize> {
    let mut depth = 0;
    let is_balanced = |byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0
    };
    text.bytes().skip(open).position(is_balanced).map(|length| open + length + 1)
}

/// Puts a literal in the place of each expression in parentheses.
fn simplify_operands(text: &mut String, still_fails: &mut impl FnMut(&str) -> bool) {
    let mut from = 0;
    while let Some(open) = text[from..].find('(').map(|offset| from + offset) {
        from = open + 1;
        let is_call = text[..open].ends_with(|last: char| last.is_alphanumeric() || last == ']');
        let Some(end) = closing(text, open).filter(|end| !is_call && end - open > 8) else { continue };
        let candidates = ["(1)", "(true)", "(false)"].map(|literal| [&text[..open], literal, &text[end..]].concat());
        if let Some(smaller) = candidates.into_iter().find(|candidate| still_fails(candidate)) {
            *text = smaller;
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_what_the_fault_needs_is_left() {
        let program = "a;\nf() {\nb;\nif c {\nd;\n};\nbad((x + y * z), 2);\n}\ng() {\ne;\n}\n";
        assert_eq!(super::shrink(program, |text| text.contains("bad(")), "f() {\nbad((1), 2);\n}\n");
    }
}
