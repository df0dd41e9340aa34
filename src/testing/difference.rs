//! Shows how the two values of a failed `assertEqual` differ, from the outlines that `prelude/assertions.jmf` writes.

use std::time::{Duration, Instant};

use similar::{Algorithm, DiffOp, capture_diff_slices_deadline, group_diff_ops};

const CONTEXT_LINES: usize = 2;
const MOST_LINES: usize = 80;
/// Of a longer line, only the part around its first difference is shown.
const WIDTH: usize = 100;
/// The message itself says enough of two plain values that are no longer than this.
const READ_AT_A_GLANCE: usize = 12;
/// After this, the diff is still right but no longer the shortest.
const PATIENCE: Duration = Duration::from_secs(2);

const ALIKE: &str = "\
The two look alike, but are not equal. A vector, buffer, set or table equals only itself, and so does an
object whose class has no `equals`; NaN equals nothing. Compare their `toList()`, or their slots.";

/// Empty where it would add nothing to the message.
pub fn describe(actual: &str, expected: &str) -> Vec<String> {
    if actual == expected {
        return ALIKE.lines().map(String::from).collect();
    }
    let is_plain = |outline: &str| outline.len() <= READ_AT_A_GLANCE && !outline.contains(['\\', '(', '[', '.']);
    if [actual, expected].iter().all(|it| is_plain(it) && it.is_ascii() && visible(it) == **it) {
        return Vec::new();
    }
    let [old, new]: [Vec<_>; 2] = [expected, actual].map(|outline| outline.split('\n').map(visible).collect());
    let ops = capture_diff_slices_deadline(Algorithm::Myers, &old, &new, Some(Instant::now() + PATIENCE));
    let mut listing = Listing { lines: vec!["- expected, + actual".into()], old: &old, new: &new, shown: 0 };
    for op in group_diff_ops(ops, CONTEXT_LINES).iter().flatten() {
        if listing.lines.len() <= MOST_LINES {
            listing.skip_to(op.old_range().start);
            listing.add(op);
        }
    }
    if listing.lines.len() > MOST_LINES {
        listing.lines.truncate(MOST_LINES);
        listing.lines.push("  … and more differences".into());
    } else {
        listing.elide(old.len());
    }
    listing.lines
}

struct Listing<'a> {
    lines: Vec<String>,
    old: &'a [String],
    new: &'a [String],
    /// How many of the old lines have been dealt with.
    shown: usize,
}

impl Listing<'_> {
    /// Keeps the lines that open the objects and collections around the next one, since they say where it lies.
    fn skip_to(&mut self, next: usize) {
        let depth_of = |line: &String| line.len() - line.trim_start().len();
        let mut depth = self.old.get(next).map_or(0, depth_of);
        let mut opens = |&line: &usize| {
            depth_of(&self.old[line]) < depth && {
                depth = depth_of(&self.old[line]);
                true
            }
        };
        let openers: Vec<_> = (self.shown..next).rev().filter(&mut opens).collect();
        for line in openers.into_iter().rev() {
            self.elide(line);
            self.push(' ', &self.old[line], 0);
            self.shown += 1;
        }
        self.elide(next);
    }

    fn elide(&mut self, end: usize) {
        match end - self.shown {
            0 => {}
            1 => self.push(' ', &self.old[self.shown], 0),
            count => self.lines.push(format!("  … {count} equal lines")),
        }
        self.shown = end;
    }

    fn add(&mut self, op: &DiffOp) {
        let (old, new) = (&self.old[op.old_range()], &self.new[op.new_range()]);
        self.shown = op.old_range().end;
        if let DiffOp::Equal { .. } = op {
            old.iter().for_each(|line| self.push(' ', line, 0));
        } else if old.len() == new.len() {
            old.iter().zip(new).take(MOST_LINES).for_each(|(old, new)| self.add_pair(old, new));
        } else {
            let focus = old.first().zip(new.first()).map_or(0, |(old, new)| common_length(old, new));
            for (sign, lines) in [('-', old), ('+', new)] {
                // Neither side may crowd out the other.
                for (index, line) in lines.iter().enumerate().take(MOST_LINES / 3) {
                    self.push(sign, line, if index == 0 { focus } else { 0 });
                }
                if let more @ 1.. = lines.len().saturating_sub(MOST_LINES / 3) {
                    self.lines.push(format!("{sign} … {more} more"));
                }
            }
        }
    }

    /// Points at the first difference, and names characters that may only look the same.
    fn add_pair(&mut self, old: &str, new: &str) {
        let at = common_length(old, new);
        self.push('-', old, at);
        self.push('+', new, at);
        let codes = match (old.chars().nth(at), new.chars().nth(at)) {
            (Some(old), Some(new)) if !old.is_ascii() || !new.is_ascii() => {
                format!(" U+{:04X} for U+{:04X}", new as u32, old as u32)
            }
            _ => String::new(),
        };
        let before: String = new.chars().take(at).skip(window_start(at)).collect();
        let column = crate::svg::cells(&before) + usize::from(window_start(at) > 0);
        self.lines.push(format!("  {}^{codes}", " ".repeat(column)));
    }

    fn push(&mut self, sign: char, line: &str, focus: usize) {
        let start = window_start(focus);
        let mut rest = line.chars().skip(start);
        let text: String = rest.by_ref().take(WIDTH).collect();
        let [before, after] = [start > 0, rest.next().is_some()].map(|is_cut| if is_cut { "…" } else { "" });
        self.lines.push(format!("{sign} {before}{text}{after}"));
    }
}

fn window_start(focus: usize) -> usize {
    if focus < WIDTH * 3 / 4 { 0 } else { focus - WIDTH / 2 }
}

fn common_length(first: &str, second: &str) -> usize {
    first.chars().zip(second.chars()).take_while(|(a, b)| a == b).count()
}

/// Writes an escape for each control character, odd space, combining mark and the like.
fn visible(line: &str) -> String {
    let mut text = String::new();
    for letter in line.chars() {
        if matches!(letter, '\\' | '\'' | '"') { text.push(letter) } else { text.extend(letter.escape_debug()) }
    }
    text
}
