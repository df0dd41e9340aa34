//! Stack traces as text.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

/// The longest cycle of calls that is recognised as a recursion.
const LONGEST_CYCLE: usize = 12;
/// How many lines are kept at each end of a trace that is still long after folding.
const KEPT_AT_EACH_END: usize = 25;

/// Indents the lines, innermost first, folding recursions and cutting the middle out of a very long trace.
pub fn format(lines: &[String]) -> String {
    format_any(lines)
}

pub(crate) fn format_any(mut lines: &[impl AsRef<str>]) -> String {
    let mut shown = Vec::new();
    while !lines.is_empty() {
        let (length, rounds) = leading_cycle(lines).unwrap_or((1, 1));
        shown.extend(lines[..length].iter().map(|line| format!("  {}\n", line.as_ref())));
        match (length, rounds - 1) {
            (_, 0) => {}
            (1, more) => shown.push(format!("  ... repeated {more} more times\n")),
            (_, more) => shown.push(format!("  ... these {length} lines repeated {more} more times\n")),
        }
        lines = &lines[length * rounds..];
    }
    if shown.len() > 2 * KEPT_AT_EACH_END + 1 {
        let middle = KEPT_AT_EACH_END..shown.len() - KEPT_AT_EACH_END;
        let note = format!("  ... {} more lines\n", middle.len());
        shown.splice(middle, [note]);
    }
    shown.concat()
}

/// The length of the shortest run of lines that starts the trace more than three times over, and how many times.
fn leading_cycle(lines: &[impl AsRef<str>]) -> Option<(usize, usize)> {
    (1..=LONGEST_CYCLE.min(lines.len())).find_map(|length| {
        let repeated = lines.iter().zip(&lines[length..]).take_while(|(a, b)| a.as_ref() == b.as_ref()).count();
        let rounds = repeated / length + 1;
        (rounds > 3).then_some((length, rounds))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recursions_are_folded() {
        let lines = [&["a"; 5][..], &["b", "c"].repeat(9), &["main"]].concat();
        let folded = "  a\n  ... repeated 4 more times\n  b\n  c\n  ... these 2 lines repeated 8 more times\n  main\n";
        assert_eq!(format_any(&lines), folded);
    }

    #[test]
    fn long_traces_keep_both_ends() {
        let text = format(&(0..1000).map(|n| n.to_string()).collect::<Vec<_>>());
        assert!(text.starts_with("  0\n") && text.contains("  24\n  ... 950 more lines\n  975\n"));
    }
}
